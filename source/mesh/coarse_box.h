#pragma once

#include "mesh/cell_table.h"

#include <cmath>

namespace dpgstar {

/// A cell as a box in the reference coordinates of its coarse cell.
struct CoarseBox {
  CoarseBox(int dim, const CellKey &key) : dim(dim), size(std::ldexp(1.0, -key.level)) {
    for (int up = 0; up < key.level; ++up)
      for (int axis = 0; axis < dim; ++axis)
        corner[axis] += std::ldexp((key.path >> (dim * up + axis)) & 1U, up - key.level);
  }

  Position centre_of(int part) const {
    return corner +
           size / 2 * Position(part_digit(part, 0), part_digit(part, 1), part_digit(part, 2));
  }

  /// The part of the coarse cell that this part lies inside.
  int holder_of(int part) const {
    const Position centre = centre_of(part);
    int holder = 0;
    for (int axis = 0; axis < dim; ++axis)
      holder += power(3, axis) * (centre[axis] == 0 ? 0 : centre[axis] == 1 ? 2 : 1);
    return holder;
  }

  int dim;
  double size;
  Position corner = Position::Zero();
};

} // namespace dpgstar
