#pragma once

#include "mesh/cell_table.h"

#include <algorithm>
#include <limits>

namespace dpgstar {

/// Whether an edge or a face gets the lowest or the highest order of the cells that touch it, finer
/// ones included. Each direction has the rule by itself.
enum class OrderRule { minimum, maximum };

/// The order of a space, from that of the mesh. It never falls as that rises, so the minimum rule
/// may be applied before it or after.
struct OrderShift {
  /// So much more than the mesh has.
  OrderShift(int raised = 0) : raised(raised) {}
  /// And not above `highest`. An order that is lowered stops at `lowest`.
  OrderShift(int raised, int lowest, int highest)
      : raised(raised), lowest(lowest), highest(highest) {}

  int operator()(int order) const {
    return std::max(std::min(order + raised, highest), std::min(order, lowest));
  }

  int raised;
  int lowest = 1;
  int highest = std::numeric_limits<int>::max();
};

struct InterfaceOrders {
  /// Collective.
  InterfaceOrders(const CellTable &table, OrderRule rule);

  /// By cell, with the ghosts: orders that hold all its edges and faces.
  std::vector<AxisOrders> of_cells;
  /// By Entity::id and along the entity's own axes, and right for the entities of owned cells. An
  /// edge's order is at most that of each face around it, along the edge. So in 3D the maximum rule
  /// is the minimum rule on `of_cells`.
  std::vector<PerPartAxis> of_entities;
};

/// For each cell, with the ghosts, the highest of these values among the cells at its edges and
/// faces. If `by_axis`, only those along the edge or face count, and each for its direction.
/// Collective.
std::vector<AxisOrders> highest_around(const CellTable &table,
                                       const std::vector<AxisOrders> &of_cells, bool by_axis);

} // namespace dpgstar
