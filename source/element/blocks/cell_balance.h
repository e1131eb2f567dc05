#pragma once

#include "algebra/dense.h"

namespace dpgstar {

class CellClass;
struct CellFactors;

/// A cell's conservation laws. Each tests with a constant e, so it says of the whitened residual
/// that C^T (l - W u) = 0, where the law's column of C is L^T e, scaled to length 1.
struct CellBalance {
  CellBalance() = default;
  CellBalance(const CellClass &cell, const CellFactors &factors);

  /// C
  Matrix directions;
  /// |L^T e|
  DenseVector sizes;
  /// Q^T C and Z^T C
  Matrix on_fields;
  Matrix on_interfaces;
};

/// The method of weighting: turns L into the factor of the norm in which the conservation laws'
/// share of the residual counts `weight` times.
void weigh_conservation(const CellClass &cell, double weight, Matrix &gram_factor);

} // namespace dpgstar
