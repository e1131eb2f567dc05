#pragma once

#include "discretization/piecewise_polynomial.h"

namespace dpgstar {

/// One order more along a smooth axis leaves about this share of its error's square, or less.
constexpr double gain_of_an_order = 0.1;

/// What a method knows of an owned cell's axes.
struct AxisNeeds {
  /// What one order more along each would remove of the error's square. Zeros raise them all.
  Position energies = Position::Zero();
  /// An axis is raised if it has this share of the largest of those, or a lower order than `least`.
  double share = 0;
  int least = 1;
};

/// From the highest degrees of a function on an owned cell.
Position axis_energies(int dim, const PiecewisePolynomial &function, int cell);

/// The orders that a cell gets if it is raised.
AxisOrders raised_orders(int dim, const AxisOrders &orders, const AxisNeeds &needs);

} // namespace dpgstar
