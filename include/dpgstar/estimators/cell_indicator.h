#pragma once

#include <dpgstar/base/expression.h>
#include <dpgstar/base/registry.h>

namespace dpgstar {

class DualIndicator;

/// The choices of Adaptivity/Dual indicator. A program makes its own by indicator_by_cell.
using DualIndicators =
    Registry<std::shared_ptr<const DualIndicator>(const Parameters &, const Symbols &)>;

/// The solution v_h of the dual problem on one cell. The matrices have a row per quadrature point.
struct DualCell {
  CellInfo cell;
  Positions points;
  /// The quadrature weights, which sum to the cell's volume.
  DenseVector weights;
  /// v_h, with a column per component of the test functions.
  Matrix influence_function;
  /// L* v_h - g, with a column per component of the fields, scaled as in the test norm.
  Matrix residual;
  /// The cell's share of the squared jumps of v_h on its faces, as `explicit` has them.
  double squared_jumps;
};

/// eta*_K. It must not communicate.
using CellIndicator = std::function<double(const DualCell &)>;

/// The function to give to DualIndicators::add, for the indicator that `make` returns.
DualIndicators::Maker
indicator_by_cell(const std::function<CellIndicator(const Parameters &, const Symbols &)> &make);

} // namespace dpgstar
