#include "newton/energy_newton.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

/// A step is too long if the energy rises at its end by this share of its fall at the start.
constexpr double overshoot = 0.5;
/// Each linear solve gains as much as a step of Newton's does, before those converge fast.
constexpr double linear_share = 1e-2;
constexpr double shortest_newton_step = 1e-9;

} // namespace

DenseVector nodal_start(const NodalSpace &space, const PrimalForm &form) {
  const Problem &problem = form.problem;
  const CellTable &table = space.discretization.cells();
  DenseVector start = space.zeros();
  collectively(table.comm(), [&] {
    for (int c = 0; c < table.n_owned() && !problem.start.is_zero(); ++c) {
      const auto [pack, lane] = space.place_of(c);
      const CellShape &shape = table.shapes[c];
      const Matrix fields = problem.start(
          shape.offsets_at(cell_grid(table.dim, lobatto_points(space.order(pack)))).colwise() +
              shape.origin,
          shape.region);
      // A node that is no cell's own lies between orders. A step soon mends its zero.
      for (int node = 0; node < fields.rows(); ++node)
        for (int k = 0; k < space.n_components; ++k)
          start[static_cast<Index>(space.slot(pack, lane, node)) * space.n_components + k] =
              fields(node, problem.variables().interface_components[form.traces[k]].field);
    }
  });
  return start;
}

Correction minimize_energy(Level &level, const FormData &data, const Accuracy &accuracy,
                           const NewtonSettings &settings, DenseVector &u, DenseVector &load,
                           int &steps) {
  const NodalSpace &space = level.space;
  const DenseVector prescribed = space.from_interfaces(data.boundary_values);
  DenseVector before;
  DenseVector image;
  Correction total;
  // Of the last step: the share that was taken, and the energy's fall along it at its start.
  double share = 0;
  double fall = 0;
  double last_change = HUGE_VAL;
  const auto shorten = [&](double factor) {
    if ((share *= factor) < shortest_newton_step)
      fail_to_converge("Newton's method found no step that lowers the energy", HUGE_VAL);
    u = before + factor * (u - before);
  };
  for (int n = 0;;) {
    try {
      level.linearize(u);
      load = level.stiffness().load(data);
    } catch (const InputError &) {
      // The step may have left the range in which the equation has a value.
      if (share < 2 * shortest_newton_step)
        throw;
      shorten(0.5);
      continue;
    }
    level.stiffness().apply(u, image, true);
    const double size = std::sqrt(std::abs(space.dot(u, image)));
    if (fall > 0)
      if (const double rise = space.dot(u - before, image - load) / share;
          !(rise <= overshoot * fall)) {
        shorten(std::clamp(fall / (fall + rise), 0.1, 0.9));
        continue;
      }
    before = u;
    level.prescribe(u, prescribed);
    // A step that brings in the boundary values need not lower the energy.
    const bool was_prescribed =
        global_norm((u - before).head(space.n_owned()), space.discretization.comm()) <=
        1e-12 * global_norm(u.head(space.n_owned()), space.discretization.comm());
    const double wanted =
        std::max({accuracy.share * total.change, accuracy.absolute, settings.least_step * size});
    const Correction step = level.solve(load, u, true, {linear_share, wanted / 4});
    ++steps;
    total.iterations += step.iterations;
    if (++n == 1)
      total.change = step.change;
    // Steps that are small and stop shrinking are round-off.
    const bool has_stalled = step.change > last_change / 2 && step.change < 1e-7 * size;
    if (was_prescribed && (step.change <= wanted || has_stalled)) {
      total.error = step.error + step.change * std::min(1.0, step.change / last_change);
      return total;
    }
    if (n >= settings.max_steps || !std::isfinite(step.change))
      fail_to_converge("Newton's method did not converge in " + std::to_string(n) + " steps",
                       step.change / size);
    last_change = step.change;
    share = 1;
    fall = was_prescribed ? step.change * step.change : 0;
  }
}

} // namespace dpgstar
