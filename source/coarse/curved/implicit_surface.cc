#include "coarse/curved/implicit_surface.h"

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

bool ImplicitSurface::is_within(double tolerance, const Position &point, int dim) const {
  const Matrix values = level(stencil(point, tolerance, dim), 0);
  return std::abs(values(0)) <= (values.array() - values(0)).abs().maxCoeff();
}

} // namespace dpgstar
