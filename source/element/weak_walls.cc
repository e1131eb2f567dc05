#include "element/weak_walls.h"

#include "element/cell_class.h"

namespace dpgstar {

WeakFace::WeakFace(const CellClass &cell, const WeakWall &wall)
    : cell(cell), face(wall.face), components(wall.impedance->fluxes),
      grid(face_grid(cell.shape.dim, face, cell.reference.nodes)), points(cell.face_points(face)),
      areas(points.area_vectors(face)),
      terms(wall.impedance->admittance(cell.formulation.variables(),
                                       points.positions(cell.shape.origin), areas,
                                       cell.shape.region)) {
  const std::vector<InterfaceComponent> &all = cell.formulation.variables().interface_components;
  const auto scale_of = [&](int k) { return cell.mean_field_scales()[all[k].field]; };
  // A misfit r on a wall makes fields of about the norm sqrt(length) |r|, for any Z.
  double size = scale_of(components[0]);
  for (const auto &[k, trace, values] : terms)
    size = std::max(size, values.lpNorm<Eigen::Infinity>() * scale_of(trace));
  const double area = cell.reference.face_weights.dot(areas.rowwise().norm());
  tests = std::sqrt(cell.formulation.length * area) / size *
          cell.reference.face_weights.asDiagonal() *
          tensor_power(legendre_values(cell.reference.test_degree, cell.reference.nodes),
                       cell.shape.dim - 1);
}

InterfaceLayout::FaceBasis WeakFace::basis_of(int component) const {
  return cell.reference.interfaces.basis_on(component, face, grid, points);
}

void WeakFace::drop_normal_parts(Matrix &values) const {
  const Matrix normals = Matrix(areas.rowwise().normalized()).leftCols(cell.shape.dim);
  for (const int k : components)
    if (cell.formulation.variables().interface_components[k].axis == 0) {
      auto vectors = values.middleCols(k, cell.shape.dim);
      const DenseVector across = vectors.cwiseProduct(normals).rowwise().sum();
      vectors -= across.asDiagonal() * normals;
    }
}

Index n_wall_rows(const CellClass &cell) {
  return cell.reference.tests.size() - cell.reference.tests.size_in_cell();
}

WeakWalls weak_walls_of(const Cell &cell, int dim, const BoundaryConditions &conditions) {
  WeakWalls walls;
  for (const BoundaryConditions::Impedance &impedance : conditions.impedances())
    for (int face = 0; face < 2 * dim && impedance.is_weak; ++face)
      if (impedance.boundary_ids.count(cell.boundary_ids[face]) > 0)
        walls.push_back({face, &impedance});
  return walls;
}

int n_test_functions(const WeakWalls &walls) {
  int count = 0;
  for (const WeakWall &wall : walls)
    count += static_cast<int>(wall.impedance->fluxes.size());
  return count;
}

Matrix wall_matrix(const CellClass &cell) {
  Matrix matrix = Matrix::Zero(n_wall_rows(cell), cell.reference.interfaces.size());
  Index next = 0;
  for (const WeakWall &wall : cell.walls) {
    const WeakFace here(cell, wall);
    const auto add = [&](int component, const DenseVector &factors) {
      const auto [dofs, values] = here.basis_of(component);
      matrix(Eigen::seqN(next, here.tests.cols()), dofs) +=
          transposed_product(here.tests, factors.asDiagonal() * values);
    };
    for (const int k : here.components) {
      add(k, DenseVector::Ones(here.points.size()));
      for (const auto &[row, trace, values] : here.terms)
        if (row == k)
          add(trace, -values);
      next += here.tests.cols();
    }
  }
  return matrix;
}

} // namespace dpgstar
