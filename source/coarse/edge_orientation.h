#pragma once

#include "coarse/straight_cell.h"

namespace dpgstar {

/// Rotates cells until all that share an edge agree on its direction. False if there is no such
/// way, and the cells are then as before.
///
/// Checkpoints name a cell by its place in its coarse cell, so the choice among the ways must never
/// change. It is that of deal.II 9.4's GridTools::consistently_order_cells.
bool orient_edges(int dim, std::vector<CellVertices> &cells);

} // namespace dpgstar
