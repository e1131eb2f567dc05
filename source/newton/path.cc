#include "newton/path.h"

#include "base/memory.h"

#include <dpgstar/base/errors.h>

namespace dpgstar {
namespace {

/// The path's steps grow while they take half as many of Gauss-Newton, and shrink beyond.
constexpr int easy_steps = 8;
constexpr double shortest_step = 1.0 / 1024;

} // namespace

Path Path::follow(CellFields start, NewtonSettings settings, const Solve &solve) {
  settings.least_step = least_step;
  settings.max_steps = std::min(settings.max_steps, 2 * easy_steps);
  Path path{0, std::move(start)};
  for (double step = 0.125; path.reached < 1 && step >= shortest_step;) {
    const double next = std::min(1.0, path.reached + step);
    step = next - path.reached;
    try {
      NewtonResult found = solve(next, path.fields, settings);
      path.n_solves += found.steps;
      // After an overshoot it may have left the branch.
      if (!found.has_overshot && !found.is_unstable) {
        step *= found.steps <= easy_steps / 2 ? 2 : found.steps <= easy_steps ? 1.2 : 0.7;
        step = std::max(step, shortest_step);
        path = {next, std::move(found.fields), found.relative_residual, path.n_accepted + 1,
                path.n_solves};
        continue;
      }
    } catch (const OutOfMemory &) {
      throw;                       // A shorter step needs no less.
    } catch (const RunError &) {   // A shorter step may do.
    } catch (const InputError &) { // A step may have left the range in which a formula has values.
    }
    step /= 2;
  }
  return path;
}

} // namespace dpgstar
