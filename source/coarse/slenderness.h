#pragma once

#include "coarse/cell_shape.h"

namespace dpgstar {

/// Whether the solvers must treat a cell's short and long axes differently.
inline bool is_slender(const CellShape &shape) {
  return shape.extent() > 7 * shape.shortest_edge();
}

} // namespace dpgstar
