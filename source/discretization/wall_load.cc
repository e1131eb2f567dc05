#include "discretization/wall_load.h"

namespace dpgstar {

Matrix wall_load(const Discretization &discretization, const Batch &batch,
                 const BoundaryConditions &conditions, const ProblemData &data,
                 const DenseVector *interfaces) {
  const CellClass &cell = *batch.blocks;
  const Variables &variables = cell.formulation.variables();
  const Matrix dofs =
      interfaces != nullptr ? discretization.gather(batch, interfaces->data()) : Matrix();
  Matrix load(n_wall_rows(cell), batch.size());
  Index next = 0;
  for (const WeakWall &wall : cell.walls) {
    const WeakFace here(cell, wall);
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
