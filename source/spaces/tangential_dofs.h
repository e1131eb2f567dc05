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
inline TangentialDof tangential_dof(Entity entity, int order, int direction, int along,
                                    int across) {
  const bool is_reversed = entity.is_flipped(direction);
  const int own_direction = entity.is_swapped() ? 1 - direction : direction;
  return {(is_reversed ? order - 1 - along : along) +
              order * ((entity.is_flipped(1 - direction) ? order - 2 - across : across) +
                       (order - 1) * own_direction),
          is_reversed ? -1 : 1};
}

/// Writes the rows of one direction, which are a tensor grid in the order of the cell's axes, to
/// their places among the entity's dofs.
inline void place_tangential_dofs(Entity entity, int order, int direction, const Matrix &grid,
                                  Matrix &dofs) {
  const int n_first = direction == 0 ? order : order - 1;
  for (int row = 0; row < grid.rows(); ++row) {
    const std::array<int, 2> node{row % n_first, row / n_first};
    const auto [index, sign] =
        tangential_dof(entity, order, direction, node[direction], node[1 - direction]);
    dofs.row(index) = sign * grid.row(row);
  }
}

} // namespace dpgstar
