#include "coarse/curved/locus.h"

#include "shapes/primitive.h"

#include <dpgstar/base/errors.h>

#include <algorithm>

namespace dpgstar {
namespace {

/// Takes some orthonormal directions out of vectors.
struct Projector {
  explicit Projector(const std::vector<Position> &orthonormal) {
    for (const Position &direction : orthonormal)
      add(direction);
  }
  void add(const Position &direction) { rest -= direction * direction.transpose(); }
  /// Twice, since a vector may be nearly all along those directions.
  Position operator()(const Position &vector) const { return rest * (rest * vector); }

  Eigen::Matrix3d rest = Eigen::Matrix3d::Identity();
};

struct NewtonStep {
  Position move = Position::Zero();
  /// From the furthest surface, before the step.
  double distance = 0;
};

/// The shortest move onto all tangent planes. One that repeats those before it is left out.
NewtonStep newton_step(const Locus &locus, const Position &point) {
  NewtonStep step;
  Projector without(locus.normals);
  for (const LevelSet *surface : locus.surfaces) {
    const auto [value, gradient] = surface->linearized(point, locus.size, locus.dim);
    if (value != 0)
      step.distance = std::max(step.distance, std::abs(value) / gradient.norm());
    if (const Position free = without(gradient); free.norm() > 1e-8 * gradient.norm()) {
      step.move -= (value + gradient.dot(step.move)) / free.squaredNorm() * free;
      without.add(free.normalized());
    }
  }
  return step;
}

} // namespace

void Locus::add_surface(const LevelSet &surface) {
  if (std::count(surfaces.begin(), surfaces.end(), &surface) == 0)
    surfaces.push_back(&surface);
}

void Locus::add_plane(Position normal) {
  normal = Projector(normals)(normal);
  // The faces of one plane differ by the rounding of a file's coordinates.
  if (normal.norm() > 1e-4)
    normals.push_back(normal.normalized());
}

std::optional<Position> Locus::move_of(const Position &point, double reach) const {
  // Most points of a large mesh are such.
  if (surfaces.size() == 1 && normals.empty())
    if (const std::optional<Position> move = surfaces[0]->exact_move(point))
      return move->norm() <= reach ? move : std::nullopt;
  const double noise = 1e-15 * (size + point.norm());
  Position move = Position::Zero();
  Position best = move;
  double least = HUGE_VAL;
  // Where surfaces touch, the root is double, and each step only halves the distance to it.
  for (int count = 0; count < 50 && least > noise && move.norm() <= reach; ++count) {
    NewtonStep step;
    try {
      step = newton_step(*this, point + move);
    } catch (const DataError &) { // The step has left the domain of an equation.
      break;
    }
    if (step.distance < least) {
      least = step.distance;
      best = move;
    } else if (least < 1e3 * noise) {
      break;
    }
    move += step.move * std::min(1.0, reach / 2 / step.move.norm());
  }
  return least < 1e-7 * size + 1e3 * noise ? std::optional(best) : std::nullopt;
}

} // namespace dpgstar
