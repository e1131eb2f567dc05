#include "mesh/implicit_surface.h"

#include <dpgstar/base/errors.h>

#include <algorithm>

namespace dpgstar {
namespace {

/// A point, and then its neighbours ahead and behind along each axis.
Positions stencil(const Position &point, double step, int dim) {
  Positions points = point.replicate(1, 1 + 2 * dim);
  for (int d = 0; d < dim; ++d) {
    points(d, 1 + 2 * d) += step;
    points(d, 2 + 2 * d) -= step;
  }
  return points;
}

Position without(const std::vector<Position> &orthonormal, Position vector) {
  for (const Position &direction : orthonormal)
    vector -= direction.dot(vector) * direction;
  return vector;
}

struct NewtonStep {
  Position move = Position::Zero();
  /// From the furthest surface, before the step.
  double distance = 0;
};

/// The shortest move onto all tangent planes. One that repeats those before it is left out.
NewtonStep newton_step(const Locus &locus, const Position &point) {
  NewtonStep step;
  std::vector<Position> used = locus.normals;
  for (const ImplicitSurface *surface : locus.surfaces) {
    const auto [value, gradient] = surface->linearized(point, locus.size, locus.dim);
    if (value != 0)
      step.distance = std::max(step.distance, std::abs(value) / gradient.norm());
    if (const Position free = without(used, without(used, gradient));
        free.norm() > 1e-8 * gradient.norm()) {
      step.move -= (value + gradient.dot(step.move)) / free.squaredNorm() * free;
      used.push_back(free.normalized());
    }
  }
  return step;
}

} // namespace

std::pair<double, Position> ImplicitSurface::linearized(const Position &point, double size,
                                                        int dim) const {
  // Far from the origin, round-off needs a longer step.
  const Positions points =
      stencil(point, std::clamp(1e-5 * point.norm(), 1e-5 * size, 1e-2 * size), dim);
  const Matrix values = level(points, 0);
  Position gradient = Position::Zero();
  for (int d = 0; d < dim; ++d)
    gradient[d] =
        (values(1 + 2 * d) - values(2 + 2 * d)) / (points(d, 1 + 2 * d) - points(d, 2 + 2 * d));
  return {values(0), gradient};
}

double ImplicitSurface::distance(const Position &point, double size, int dim) const {
  const auto [value, gradient] = linearized(point, size, dim);
  return value == 0 ? 0 : std::abs(value) / gradient.norm();
}

bool ImplicitSurface::is_within(double tolerance, const Position &point, int dim) const {
  const Matrix values = level(stencil(point, tolerance, dim), 0);
  return std::abs(values(0)) <= (values.array() - values(0)).abs().maxCoeff();
}

void Locus::add_surface(const ImplicitSurface &surface) {
  if (std::count(surfaces.begin(), surfaces.end(), &surface) == 0)
    surfaces.push_back(&surface);
}

void Locus::add_plane(Position normal) {
  normal = without(normals, normal);
  // The faces of one plane differ by the rounding of a file's coordinates.
  if (normal.norm() > 1e-4)
    normals.push_back(normal.normalized());
}

std::optional<Position> Locus::move_of(const Position &point, double reach) const {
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
