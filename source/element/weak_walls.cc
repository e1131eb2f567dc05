#include "element/weak_walls.h"

#include "element/discretization.h"

namespace dpgstar {
namespace {

/// One wall of a class of cells, at the quadrature points.
struct WallFace {
  WallFace(const CellClass &cell, const WeakWall &wall)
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

  InterfaceLayout::FaceBasis basis_of(int component) const {
    return cell.reference.interfaces.basis_on(component, face, grid, points);
  }

  /// For values with a column per interface component.
  void drop_normal_parts(Matrix &values) const {
    const Matrix normals = Matrix(areas.rowwise().normalized()).leftCols(cell.shape.dim);
    for (const int k : components)
      if (cell.formulation.variables().interface_components[k].axis == 0) {
        auto vectors = values.middleCols(k, cell.shape.dim);
        const DenseVector across = vectors.cwiseProduct(normals).rowwise().sum();
        vectors -= across.asDiagonal() * normals;
      }
  }

  const CellClass &cell;
  int face;
  const std::vector<int> &components;
  Grid grid;
  const MappedPoints &points;
  Matrix areas;
  std::vector<BoundaryConditions::Impedance::Term> terms;
  /// The test functions of one component, times the weights.
  Matrix tests;
};

Index n_rows(const CellClass &cell) {
  return cell.reference.tests.size() - cell.reference.tests.size_in_cell();
}

} // namespace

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
  Matrix matrix = Matrix::Zero(n_rows(cell), cell.reference.interfaces.size());
  Index next = 0;
  for (const WeakWall &wall : cell.walls) {
    const WallFace here(cell, wall);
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

Matrix wall_load(const Discretization &discretization, const Batch &batch,
                 const BoundaryConditions &conditions, const ProblemData &data,
                 const DenseVector *interfaces) {
  const CellClass &cell = *batch.blocks;
  const Variables &variables = cell.formulation.variables();
  const Matrix dofs =
      interfaces != nullptr ? discretization.gather(batch, interfaces->data()) : Matrix();
  Matrix load(n_rows(cell), batch.size());
  Index next = 0;
  for (const WeakWall &wall : cell.walls) {
    const WallFace here(cell, wall);
    const auto count = static_cast<Index>(here.components.size()) * here.tests.cols();
    for (Index j = 0; j < batch.size(); ++j) {
      const int c = batch.cells[j];
      const CellShape &shape = discretization.cells().shapes[c];
      const int id = discretization.cells().cells[c].boundary_ids[wall.face];
      const Positions points = here.points.positions(shape.origin);
      Matrix values = Matrix::Zero(points.cols(), variables.n_interfaces());
      for (const int k : here.components) {
        const int index = conditions.find_in_frame(id, k);
        Matrix samples = conditions.all()[index].at(points, here.areas, shape.region);
        discretization.improve(data.boundary_values[index], c, wall.face, samples);
        values.col(k) = samples;
      }
      for (const BoundaryConditions::Impedance &own : conditions.impedances())
        if (interfaces != nullptr && own.is_weak && own.boundary_ids.count(id) > 0)
          for (const auto &[k, trace, factors] :
               own.admittance(variables, points, here.areas, shape.region)) {
            const InterfaceLayout::FaceBasis basis = here.basis_of(trace);
            values.col(k) +=
                factors.cwiseProduct(product(basis.values, DenseVector(dofs(basis.dofs, j))));
          }
      here.drop_normal_parts(values);
      load.col(j).segment(next, count) =
          transposed_product(here.tests, Matrix(values(Eigen::all, here.components))).reshaped();
    }
    next += count;
  }
  return load;
}

} // namespace dpgstar
