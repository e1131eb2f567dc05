#pragma once

#include "shapes/level_set.h"

#include <optional>
#include <vector>

namespace dpgstar {

/// Where the points of a vertex, an edge or a face belong.
struct Locus {
  int dim = 0;
  std::vector<const LevelSet *> surfaces;
  /// The normals of the flat faces that it must not leave.
  std::vector<Position> normals;
  double size = HUGE_VAL;

  void add_surface(const LevelSet &surface);
  void add_plane(Position normal);
  /// The move that takes a point there, if there is one within `reach`.
  std::optional<Position> move_of(const Position &point, double reach) const;
};

} // namespace dpgstar
