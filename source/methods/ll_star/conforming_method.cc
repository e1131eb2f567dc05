#include "methods/ll_star/conforming_method.h"

#include "base/assertion.h"
#include "base/text.h"
#include "condensed/zero_mean.h"
#include "discretization/field_transfer.h"
#include "methods/cycle_steps.h"

#include <dpgstar/base/parallel.h>

#include <utility>

namespace dpgstar {
namespace {

std::string early_stop(double share_of_eta, double tolerance, const std::string &cause) {
  return "Newton's method stopped with steps of " + formatted("%.2g", share_of_eta) +
         " eta, above Solver/Newton tolerance = " + formatted("%g", tolerance) + ". " + cause;
}

struct ConformingResult {
  /// The cells at the last linearization. They have no blocks.
  std::unique_ptr<LinearSystem> system;
  /// It has only fields.
  Solution solution;
  DenseVector indicators;
  int steps = 0;
  /// Not empty if the user should know how the iteration ended.
  std::string note;
};

/// Solves a linear problem once, and a nonlinear one by Newton's method from `start`, or from the
/// problem's own if that is empty. The method approximates each correction, which is added to the
/// iterate. Throws a RunError if it does not converge. Collective.
ConformingResult solve_conforming(const Problem &problem, const InterfaceSpace &space,
                                  BlockStore &store, ConformingSolver &solver, CellFields start,
                                  const NewtonSettings &settings, PhaseTimes &times) {
  if (problem.survey.is_nonlinear && !on_any_rank(!start.empty(), space.cells().comm()))
    start = start_fields(space, problem, 0);
  const bool is_tightened = settings.tolerance < NewtonSettings().tolerance;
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
    // A projection goes on to creep towards the inverse LL* solution, far below the error. That is
    // not waited for, unless the user has tightened the tolerance and has steps left.
    const bool may_stop_early =
        length > last_length / 2 && (!is_tightened || result.steps >= settings.max_steps);
    const double share_of_eta =
        may_stop_early ? std::max(settings.tolerance, 0.2) : settings.tolerance;
    const auto is_below = [&](double tolerance) {
      return length <= std::clamp(tolerance * eta.value_or(HUGE_VAL), 1e-8 * size, 2e-3 * size);
    };
    // The estimate is as dear as a step, so it is renewed only when it may end the iteration.
    if (is_below(share_of_eta)) {
      eta = estimate();
      if (is_below(share_of_eta)) {
        if (!is_below(settings.tolerance) || (is_tightened && length > settings.tolerance * *eta))
          result.note = early_stop(
              length / *eta, settings.tolerance,
              is_below(settings.tolerance)
                  ? "They are below 1e-8 of the solution, where it always stops."
              : is_tightened ? "They shrink slowly, so it needs more Solver/Newton steps."
                             : "They shrink slowly by then. A smaller tolerance makes it go on.");
        return result;
      }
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

} // namespace

ConformingMethod::ConformingMethod(const Parameters &parameters, Task wanted,
                                   const ElementSettings &element,
                                   const ConformingSettings &settings)
    : Method(std::move(wanted), element), first_order(parameters["Discretization/Order"].integer()),
      settings(settings) {
  DPGSTAR_ASSERT(element.form == WeakForm::none, "a conforming method forms its own matrices");
}

Abilities ConformingMethod::abilities() {
  return {{Feature::adaptive_refinement},
          {Feature::nonlinear_equation},
          {Feature::cg, "in that the entry is accepted: the method keeps its own solver"}};
}

CycleResults ConformingMethod::solve_and_estimate(const CycleInput &input) const {
  ConformingSolver solver(input.store.formulation(), first_order, settings, input.solver,
                          input.make_skeleton);
  ConformingResult solved =
      solve_conforming(input.problem, input.space, input.store, solver,
                       carried_fields(*this, input), task.newton, input.times);
  CycleSteps cycle(*this, input, std::move(solved.system));
  CycleResults &results = cycle.results;
  results.solution = std::move(solved.solution);
  results.indicators.primal = std::move(solved.indicators);
  results.notes.push_back(solved.note);
  CycleRecord &record = results.record;
  record.eta = cycle.settle(results.indicators.primal,
                            field_norm(cycle.discretization(), results.solution.fields));
  if (solved.steps > 0)
    record.newton_steps = solved.steps;
  record.dofs = solver.n_dofs();
  record.iterations = solver.iterations();
  cycle.measure_goal();
  cycle.measure_errors();
  return cycle.finish();
}

} // namespace dpgstar
