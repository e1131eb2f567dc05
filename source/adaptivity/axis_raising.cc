#include "adaptivity/axis_raising.h"

namespace dpgstar {

Position axis_energies(int dim, const PiecewisePolynomial &function, int cell) {
  const DenseVector squares =
      (function.coefficients[cell] * function.weights[cell].asDiagonal()).rowwise().squaredNorm();
  const int n = side_of(dim, squares.size());
  Matrix by_degree = Matrix::Zero(n, dim);
  for (int i = 0; i < squares.size(); ++i)
    for (int axis = 0; axis < dim; ++axis)
      by_degree(degrees_of(dim, n, i)[axis], axis) += squares[i];

  // In a cell with a mirror symmetry every other degree is zero. So the highest also counts as what
  // the degrees of the other parity foretell.
  Position energies = Position::Zero();
  for (int axis = 0; axis < dim; ++axis) {
    const auto own = by_degree.col(axis);
    const int top = function.degrees[cell][axis];
    energies[axis] = own[top];
    if (top >= 2 && own[top - 1] > 0) {
      const double decay = top >= 3 ? std::sqrt(own[top - 1] / own[top - 3]) : own[1] / own[0];
      energies[axis] = std::max(own[top], gain_of_an_order * own[top - 1] * std::min(decay, 1.0));
    }
  }
  return energies;
}

AxisOrders raised_orders(int dim, const AxisOrders &orders, const AxisNeeds &needs) {
  Degrees raised{};
  for (int axis = 0; axis < dim; ++axis) {
    const bool is_needed = orders[axis] < needs.least ||
                           needs.energies[axis] >= needs.share * needs.energies.maxCoeff();
    raised[axis] = orders[axis] + (is_needed ? 1 : 0);
  }
  return {dim, raised};
}

} // namespace dpgstar
