#pragma once

#include <dpgstar/base/expression.h>

#include <optional>

namespace dpgstar {

/// The curve or surface on which `level` is zero, and the faces that are to lie on it. `size` is
/// always that of the mesh near the point, so that nothing depends on the units.
struct ImplicitSurface {
  Expression level;
  std::set<int> boundary_ids;
  /// Of the faces between one of these regions and another, it takes those that lie on it.
  std::set<int> region_ids;

  /// The level, and its gradient by differences.
  std::pair<double, Position> linearized(const Position &point, double size, int dim) const;
  /// To first order.
  double distance(const Position &point, double size, int dim) const;
  /// This needs no gradient, so it also holds at the apex of a cone.
  bool is_within(double tolerance, const Position &point, int dim) const;
};

/// Where the points of a vertex, an edge or a face belong.
struct Locus {
  int dim = 0;
  std::vector<const ImplicitSurface *> surfaces;
  /// The normals of the flat faces that it must not leave.
  std::vector<Position> normals;
  double size = HUGE_VAL;

  void add_surface(const ImplicitSurface &surface);
  void add_plane(Position normal);
  /// The move that takes a point there, if there is one within `reach`.
  std::optional<Position> move_of(const Position &point, double reach) const;
};

} // namespace dpgstar
