#include "condensed/point_evaluation.h"

namespace dpgstar {

Matrix fields_on(const Discretization &discretization, const Solution &solution, int cell,
                 const Grid &grid) {
  const auto [batch, column] = discretization.place_of(cell);
  const Matrix basis = legendre_table(discretization.cells().dim,
                                      discretization.class_of(cell).reference.field_degree, grid);
  return product(basis, Matrix::Map(solution.fields[batch].col(column).data(), basis.cols(),
                                    discretization.variables().n_fields()));
}

Matrix interfaces_on(const Discretization &discretization, const Solution &solution, int cell,
                     int face, const Grid &grid) {
  const Variables &variables = discretization.variables();
  const InterfaceLayout &layout = discretization.space.layout(cell);
  DenseVector dofs(layout.size());
  discretization.space.gather(cell, solution.interfaces.data(), dofs.data());
  const MappedPoints points(discretization.cells().shapes[cell], grid);
  Matrix values(points.size(), variables.n_interfaces());
  for (int k = 0; k < variables.n_interfaces(); ++k) {
    const InterfaceLayout::FaceBasis basis = layout.basis_on(k, face, grid, points);
    values.col(k) = product(basis.values, DenseVector(dofs(basis.dofs)));
  }
  return values;
}

} // namespace dpgstar
