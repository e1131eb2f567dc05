#pragma once

#include "coarse/cell_parts.h"
#include "coarse/straight_cell.h"

#include <functional>

namespace dpgstar {

/// An edge or a face, as one cell has it.
struct PartOfCell {
  /// In ascending order. The rest is INT_MAX.
  std::array<int, 4> vertices;
  int cell;
  int part;
};

/// Calls visit(holders) for each edge, or each face, in the order of their sorted vertices. The
/// holders are in the order of their cells. `spanned` is the parts' dimension.
void for_each_shared_part(int dim, const std::vector<CellVertices> &cells, int spanned,
                          const std::function<void(const std::vector<PartOfCell> &)> &visit);

} // namespace dpgstar
