#pragma once

#include "algebra/block_matrix.h"

#include <dpgstar/equations/equation.h>

namespace dpgstar {

class CellClass;
struct CellBalance;

/// A cell's blocks, whitened and condensed. With G = L L^T, the columns of W = L^-1 B are
///
///     interior unknowns: Q R^T        interfaces: Q Y + Z
///
/// where Q is orthonormal, R is lower triangular and Q^T Z = 0.
struct CellFactors {
  /// It also sets `balance`, unless that is null.
  CellFactors(const CellClass &cell, const CellForm &form, CellBalance *balance = nullptr);

  /// W u
  Matrix whiten(const Matrix &fields, const Matrix &interfaces) const;
  double bytes() const;

  /// L
  PackedLower gram;
  /// Q
  BlockMatrix field_range;
  /// Z
  BlockMatrix remainder;
  /// R
  BlockMatrix field_factor;
  /// Y
  BlockMatrix coupling;
};

} // namespace dpgstar
