#pragma once

#include "element/blocks/cell_tiles.h"
#include "element/cell_class.h"

#include <vector>

namespace dpgstar {

/// Cholesky's method loses the digits by which a pivot falls below its diagonal entry. Beyond this,
/// G is factorized by QR of its root, which loses only half as many.
constexpr double least_gram_pivot = 1e-9;
/// As `cholesky`, but also false beyond that.
[[nodiscard]] bool has_accurate_cholesky(Matrix &gram);

/// G and B of a cell, tile by tile.
class CellIntegrals {
public:
  /// The norm's terms and L*, in the cell's own jets.
  CellIntegrals(const CellClass &cell, const SparseForms &terms, const SparseForms &adjoint);

  /// Writes the block of G between two tiles of test functions. On the diagonal, only its lower
  /// triangle.
  void gram(int row, int column, MatrixView target) const;
  /// That of B between a tile and a field of the ultraweak form.
  void field(int tile, int component, MatrixView target) const;

private:
  const ReferenceElement &reference;
  const CellTiles &tiles;
  /// In the reference jets, with the quadrature weights.
  SparseForms terms;
  SparseForms adjoint;
};

/// L with G = L L^T, in the lower triangle. Like B, it has only the functions of CellTiles.
Matrix gram_factor(const CellClass &cell, const CellForm &form);
/// B: a row per test function, and the columns of the interior unknowns before those of the
/// interfaces.
Matrix form_matrix(const CellClass &cell, const CellForm &form);

} // namespace dpgstar
