#pragma once

#include <dpgstar/base/types.h>

#include <optional>
#include <utility>

namespace dpgstar {

/// A curve or a surface, as the zeros of a function. `size` is always that of the mesh near the
/// point, so that nothing depends on the units.
struct LevelSet {
  virtual ~LevelSet() = default;

  /// The level, and its gradient.
  virtual std::pair<double, Position> linearized(const Position &point, double size,
                                                 int dim) const = 0;
  /// The move onto it, if one step finds that exactly.
  virtual std::optional<Position> exact_move(const Position & /*point*/) const {
    return std::nullopt;
  }
  /// To first order.
  double distance(const Position &point, double size, int dim) const {
    const auto [value, gradient] = linearized(point, size, dim);
    return value == 0 ? 0 : std::abs(value) / gradient.norm();
  }
};

} // namespace dpgstar
