#include "solvers/conforming_newton.h"

#include "element/field_transfer.h"
#include "solvers/zero_mean.h"

#include <dpgstar/base/parallel.h>

#include <utility>

namespace dpgstar {

ConformingResult solve_conforming(const Problem &problem, const InterfaceSpace &space,
                                  BlockStore &store, ConformingSolver &solver, CellFields start,
                                  const NewtonSettings &settings, PhaseTimes &times) {
  if (problem.survey.is_nonlinear && start.empty())
    start = zero_fields(space, 0);
  ConformingResult result;
  double last_length = HUGE_VAL;
  double share = 1;
  std::optional<double> eta;
  while (true) {
    result.system.reset();
    result.system = std::make_unique<LinearSystem>(
        problem, space, store, SolverSettings{SolverType::direct}, times, std::exchange(start, {}));
    const Discretization &discretization = result.system->discretization;
    const CellFields &state = result.system->state;
    const CellFields solved =
        times.measure("solve", [&] { return solver.solve(discretization, state); });
    result.solution = {
        DenseVector::Zero(space.exchange().n_local()), fields_by_batch(discretization, solved), {}};
    remove_mean(discretization, result.solution);
    const CellFields fields = fields_by_cell(discretization, result.solution.fields);
    const auto estimate = [&] {
      result.indicators =
          times.measure("indicators", [&] { return solver.indicators(discretization, fields); });
      return global_norm(result.indicators, discretization.comm());
    };
    if (!problem.survey.is_nonlinear) {
      estimate();
      return result;
    }

    ++result.steps;
    CellFields step = fields;
    for (std::size_t c = 0; c < step.size(); ++c)
      step[c] -= state[c];
    const double length = field_norm(discretization, fields_by_batch(discretization, step));
    const double size = field_norm(discretization, result.solution.fields);
    // The estimate is as dear as a step, so it is renewed only when it may end the iteration.
    // A projection goes on to creep towards the inverse LL* solution, far below the error.
    const double share_of_eta =
        length > last_length / 2 ? std::max(settings.tolerance, 0.2) : settings.tolerance;
    const auto is_small = [&] {
      return length <= std::clamp(share_of_eta * eta.value_or(HUGE_VAL), 1e-8 * size, 2e-3 * size);
    };
    if (is_small()) {
      eta = estimate();
      if (is_small())
        return result;
    }
    if (!std::isfinite(length) || result.steps >= settings.max_steps)
      fail_to_converge("Newton's method did not converge in " + std::to_string(result.steps) +
                           " steps",
                       length / size);

    share = length > std::exchange(last_length, length) ? std::max(share / 2, 0.1)
                                                        : std::min(1.5 * share, 1.0);
    start = state;
    for (std::size_t c = 0; c < step.size(); ++c)
      start[c] += share * step[c];
  }
}

} // namespace dpgstar
