#pragma once

#include "element/blocks/cell_factors.h"

#include <memory>
#include <vector>

namespace dpgstar {

/// R, Y and S of CellCondensation, for some of a cell's unknowns that nothing couples to the rest.
struct Elimination {
  /// From the columns of W^T, whose first rows are those of the interior unknowns.
  Elimination(const CellClass &cell, const std::vector<Panel> &whitened, Index n_interior,
              Index n_interfaces);
  /// The same from L and B.
  Elimination(const CellClass &cell, const Matrix &lower, const Matrix &form, Index n_interior);

  /// For these of the cell's unknowns.
  void add_to(CellCondensation &condensation, const Selection &interior,
              const Selection &interfaces) const;

  std::shared_ptr<const BlockCholesky> field_factor;
  std::shared_ptr<const Matrix> coupling;
  std::shared_ptr<const Matrix> matrix;
};

} // namespace dpgstar
