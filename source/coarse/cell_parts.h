#pragma once

#include "algebra/polynomials.h"

// The parts of the reference cell: vertices, edges, faces and interior. A part has one ternary
// digit per axis: 0 if it lies at the lower end, 2 at the upper end, and 1 if it spans the axis.
namespace dpgstar {

constexpr int max_parts = 27;
constexpr int n_parts(int dim) {
  return power(3, dim);
}
constexpr int interior_part(int dim) {
  return n_parts(dim) / 2;
}
constexpr int part_digit(int part, int axis) {
  return (axis == 0 ? part : axis == 1 ? part / 3 : part / 9) % 3;
}
constexpr int face_part(int dim, int face) {
  return interior_part(dim) + (face % 2 == 0 ? -1 : 1) * power(3, face / 2);
}
constexpr int vertex_part(int vertex) {
  return 2 * ((vertex & 1) + 3 * ((vertex >> 1) & 1) + 9 * (vertex >> 2));
}

/// Whether a part is `whole`, or on its rim.
constexpr bool lies_in(int part, int whole) {
  for (int axis = 0; axis < 3; ++axis)
    if (part_digit(whole, axis) != 1 && part_digit(whole, axis) != part_digit(part, axis))
      return false;
  return true;
}

/// The axes that a part spans, in ascending order.
struct PartAxes {
  int count = 0;
  std::array<int, 3> axis{};
};

constexpr PartAxes axes_of(int part) {
  PartAxes axes;
  for (int axis = 0; axis < 3; ++axis)
    if (part_digit(part, axis) == 1)
      axes.axis[axes.count++] = axis;
  return axes;
}

/// The face whose part this is.
constexpr int face_of_part(int dim, int part) {
  int face = 0;
  while (face_part(dim, face) != part)
    ++face;
  return face;
}

/// The part of the parent that holds this part of its child.
constexpr int parent_part(int dim, int part, int child) {
  int result = 0;
  for (int axis = 0; axis < dim; ++axis) {
    const int digit = part_digit(part, axis);
    result += power(3, axis) * (digit == 2 * ((child >> axis) & 1) ? digit : 1);
  }
  return result;
}

/// The parent's reference coordinate of a child's, along one axis.
constexpr double in_parent(double coordinate, int child, int axis) {
  return (coordinate + ((child >> axis) & 1)) / 2;
}

/// A number for each axis of an edge or a face, such as its order. An edge has only the first.
using PerPartAxis = std::array<int, 2>;

/// A vertex, edge or face of the mesh, as one cell sees it. The entity has coordinates of its own,
/// on which all its cells agree: reverse the cell's axes that are flipped, then swap them if asked.
struct Entity {
  /// Unique on this rank.
  unsigned id : 29;
  /// Bits 0 and 1: the part's first and second axis is flipped. Bit 2: they are swapped.
  unsigned frame : 3;

  bool is_flipped(int which) const { return ((frame >> which) & 1U) != 0; }
  bool is_swapped() const { return (frame & 4U) != 0; }

  /// From the order of the cell's axes to that of its own, and back.
  PerPartAxis swapped(PerPartAxis values) const {
    return is_swapped() ? PerPartAxis{values[1], values[0]} : values;
  }

  /// The entity's number for the cell's node (i, j), among so many symmetric nodes along each of
  /// the cell's axes.
  int node(int i, int j, PerPartAxis n) const {
    i = is_flipped(0) ? n[0] - 1 - i : i;
    j = is_flipped(1) ? n[1] - 1 - j : j;
    return is_swapped() ? j + n[1] * i : i + n[0] * j;
  }

  /// +1 if the face's own normal points out of the cell, else -1.
  int outward_sign(int face) const {
    const bool mirrored = (is_flipped(0) != is_flipped(1)) != is_swapped();
    return mirrored == ((face / 2 + face) % 2 == 0) ? 1 : -1;
  }
};

} // namespace dpgstar
