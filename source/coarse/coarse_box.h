#pragma once

#include "coarse/cell_parts.h"

#include <cmath>

namespace dpgstar {

/// A cell as a box in the reference coordinates of its coarse cell. An end that lies on a face of
/// that cell is exactly 0 or 1.
struct CoarseBox {
  /// The coarse cell's coordinate for one of the box's own.
  double at(int axis, double coordinate) const {
    return coordinate == 1 ? upper[axis] : lower[axis] + coordinate * side(axis);
  }
  double side(int axis) const { return upper[axis] - lower[axis]; }
  double shortest_side() const { return (upper - lower).minCoeff(); }
  double longest_side(int dim) const { return (upper - lower).head(dim).maxCoeff(); }
  /// How often the coarse cell can be halved and still be as long as the box.
  int level(int dim) const { return std::ilogb(1 / longest_side(dim)); }

  /// Whether this face lies on that of the coarse cell.
  bool reaches(int face) const { return (face % 2 == 0 ? lower : upper)[face / 2] == face % 2; }
  /// The part of the coarse cell that this part lies inside.
  int holder_of(int dim, int part) const {
    int holder = 0;
    for (int axis = 0; axis < dim; ++axis) {
      const int digit = part_digit(part, axis);
      holder += power(3, axis) * (digit != 1 && reaches(2 * axis + digit / 2) ? digit : 1);
    }
    return holder;
  }

  int cell = 0;
  Position lower = Position::Zero();
  Position upper = Position::Ones();
};

} // namespace dpgstar
