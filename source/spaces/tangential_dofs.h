#pragma once

#include "coarse/cell_parts.h"

namespace dpgstar {

/// A dof of a tangential trace on an edge or a face, as one cell sees it.
struct TangentialDof {
  /// In the entity's own order.
  int index;
  /// -1 if the entity's direction is the opposite of the cell's.
  int sign;
};

/// For the direction of the part's first or second axis, at Gauss node `along` of that, and on a
/// face at inner Gauss-Lobatto node `across` of the other.
/// The orders are along the cell's axes.
inline TangentialDof tangential_dof(Entity entity, PerPartAxis orders, int direction, int along,
                                    int across) {
  const int own = orders[direction];
  const int other = orders[1 - direction];
  const bool is_reversed = entity.is_flipped(direction);
  const bool comes_second = entity.is_swapped() == (direction == 0);
  return {(is_reversed ? own - 1 - along : along) +
              own * (entity.is_flipped(1 - direction) ? other - 2 - across : across) +
              (comes_second ? other * (own - 1) : 0),
          is_reversed ? -1 : 1};
}

/// Writes the rows of one direction, which are a tensor grid in the order of the cell's axes, to
/// their places among the entity's dofs.
inline void place_tangential_dofs(Entity entity, PerPartAxis orders, int direction,
                                  const Matrix &grid, Matrix &dofs) {
  const int n_first = orders[0] - direction;
  for (int row = 0; row < grid.rows(); ++row) {
    const std::array<int, 2> node{row % n_first, row / n_first};
    const auto [index, sign] =
        tangential_dof(entity, orders, direction, node[direction], node[1 - direction]);
    dofs.row(index) = sign * grid.row(row);
  }
}

} // namespace dpgstar
