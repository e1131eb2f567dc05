#pragma once

#include "shapes/level_set.h"

#include <dpgstar/base/expression.h>

namespace dpgstar {

/// The curve or surface on which a user's `level` is zero, and the faces that are to lie on it.
struct ImplicitSurface final : LevelSet {
  explicit ImplicitSurface(Expression level, std::set<int> boundary_ids = {})
      : level(std::move(level)), boundary_ids(std::move(boundary_ids)) {}

  /// The gradient is by differences.
  std::pair<double, Position> linearized(const Position &point, double size,
                                         int dim) const override;
  /// This needs no gradient, so it also holds at the apex of a cone.
  bool is_within(double tolerance, const Position &point, int dim) const;

  Expression level;
  std::set<int> boundary_ids;
  /// Of the faces between one of these regions and another, it takes those that lie on it.
  std::set<int> region_ids;
};

} // namespace dpgstar
