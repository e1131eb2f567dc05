#pragma once

#include "algebra/block_cholesky.h"
#include "algebra/block_matrix.h"
#include "element/blocks/cell_balance.h"

#include <memory>

namespace dpgstar {

class CellClass;

/// What is left of a cell's blocks without the test functions and the interior unknowns. With
/// G = L L^T, the columns of W = L^-1 B are
///
///     interior unknowns: Q R^T        interfaces: Q Y + Z
///
/// where Q is orthonormal and Q^T Z = 0. Neither of the two is formed.
struct CellCondensation {
  /// The interior unknowns R^-T (z - Y u), for the interface dofs u. z may be empty.
  Matrix interior(const Matrix &z, const Matrix &interfaces) const;

  /// R
  BlockDiagonalFactor field_factor;
  /// Y
  BlockMatrix coupling;
  /// S = Z^T Z: the cell's share of the condensed matrix.
  BlockMatrix matrix;
  /// The columns of B for the interfaces. Most cells share most of them.
  BlockMatrix on_interfaces;
  /// Empty without local conservation.
  CellBalance balance;
};

/// The rest of a cell's blocks. It is several times as large, and takes less than half the work.
struct CellFactors {
  /// Forms the condensation too, unless it is known.
  CellFactors(const CellClass &cell, std::shared_ptr<const CellCondensation> known);

  /// G, in full.
  Matrix gram_matrix() const;
  /// B u and W u
  Matrix form(const Matrix &interior, const Matrix &interfaces) const;
  Matrix whiten(const Matrix &interior, const Matrix &interfaces) const {
    return gram.solve(form(interior, interfaces));
  }
  /// Q^T w and Z^T w, for w = L^T v.
  struct Projections {
    Matrix on_fields;
    Matrix on_interfaces;
  };
  Projections project(const Matrix &v) const;
  double bytes() const;

  /// L
  BlockDiagonalFactor gram;
  /// The columns of B for the interior unknowns.
  BlockMatrix on_interior;
  std::shared_ptr<const CellCondensation> condensation;
};

} // namespace dpgstar
