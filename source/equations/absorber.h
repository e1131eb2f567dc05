#pragma once

#include <dpgstar/base/parameters.h>
#include <dpgstar/base/types.h>

#include <array>

namespace dpgstar {

/// A slab along sides of the mesh that stands for the space beyond them, and damps what enters it.
struct Absorber {
  bool has(const Position &point) const { return at_inner_edge(point) != point; }
  /// The nearest point that it leaves free. There it absorbs nothing.
  Position at_inner_edge(const Position &point) const {
    return point.cwiseMax(lower).cwiseMin(upper);
  }

  /// The boundaries behind it.
  std::set<int> walls;
  /// The corners of the box that it leaves free.
  Position lower;
  Position upper;
  /// The first column of the absorption among the equation's coefficients.
  int first_rate = 0;
  /// What its shape is blamed on.
  Entry entry = {};
  /// On each side of the box: it may fail on a guide that is wider than 2 over this, as the warning
  /// says.
  std::array<double, 6> guided_wavenumbers{};
  std::string warning_of_guides = {};
};

} // namespace dpgstar
