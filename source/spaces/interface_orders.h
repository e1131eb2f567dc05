#pragma once

#include "mesh/cell_table.h"

namespace dpgstar {

/// Whether an edge or a face gets the lowest or the highest order of the cells that touch it, finer
/// ones included.
enum class OrderRule { minimum, maximum };

struct InterfaceOrders {
  /// Collective.
  InterfaceOrders(const CellTable &table, OrderRule rule);

  /// By cell, with the ghosts: an order that holds all its edges and faces.
  std::vector<int> of_cells;
  /// By Entity::id, and right for the entities of owned cells. An edge's order is at most that of
  /// each face around it. So in 3D the maximum rule is the minimum rule on `of_cells`.
  std::vector<int> of_entities;
};

/// For each cell, with the ghosts, the highest of these values among the cells at its edges and
/// faces. Collective.
std::vector<int> highest_around(const CellTable &table, const std::vector<int> &of_cells);

} // namespace dpgstar
