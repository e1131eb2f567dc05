#pragma once

#include "mesh/cell_table.h"

namespace dpgstar {

/// The order of each edge and face, by Entity::id: the lowest among the cells that touch it, finer
/// ones included. An edge's order is also at most that of each face around it. The result is right
/// for the entities of owned cells.
std::vector<int> entity_orders(const CellTable &table);

} // namespace dpgstar
