#pragma once

#include "shapes/level_set.h"

#include <string>

namespace dpgstar {

/// A curved surface that a few numbers give. In the plane, a cylinder along z is a circle, and a
/// quadric is a conic.
struct Primitive final : LevelSet {
  /// From the simplest on. Points on two circles about one axis fit all the later ones too.
  enum class Kind { cylinder, cone, sphere, torus, quadric };

  static Primitive cylinder(const Position &centre, const Position &axis, double radius);

  /// The signed distance, which for a quadric is of first order, and the unit normal.
  std::pair<double, Position> at(const Position &point) const;
  std::optional<Position> exact_move(const Position &point) const override {
    if (kind == Kind::quadric)
      return std::nullopt;
    const auto [distance, normal] = at(point);
    return -distance * normal;
  }
  std::pair<double, Position> linearized(const Position &point, double /*size*/,
                                         int /*dim*/) const override {
    return at(point);
  }
  bool has_axis() const { return kind != Kind::sphere && kind != Kind::quadric; }
  /// From the axis to a point, at a right angle.
  Position radial(const Position &point) const {
    return point - centre - axis.dot(point - centre) * axis;
  }
  /// Such as "a circle of radius 0.0005".
  std::string description(int dim) const;

  Kind kind = Kind::sphere;
  Position centre = Position::Zero();
  Position axis = Position::UnitZ();
  /// Of a cone at its `centre`, and of a torus's middle line. A quadric's unit of length.
  double radius = 0;
  /// A cone's angle to its axis, or the radius of a torus's tube.
  double second = 0;
  /// A quadric is the zeros of (x, 1) . form (x, 1), for x = (point - centre) / radius.
  Eigen::Matrix4d form = Eigen::Matrix4d::Zero();
};

} // namespace dpgstar
