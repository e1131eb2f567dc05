#include <dpgstar/element/evaluation.h>
#include <dpgstar/estimators/field_errors.h>
#include <dpgstar/estimators/primal_indicator.h>
#include <dpgstar/solvers/saddle_point_solver.h>
#include <dpgstar/study/cycle.h>

namespace dpgstar {

CycleResults solve_and_estimate(const RunSetup &setup, const Discretization &discretization,
                                PhaseTimes &times) {
  MPI_Comm comm = discretization.comm();
  const Load primal = times.measure("loads", [&] { return primal_load(discretization); });
  const Density density = times.measure(
      "loads", [&] { return setup.goal ? setup.goal->density(discretization) : Density(); });
  const Load goal = times.measure("loads", [&] { return dual_load(discretization, density); });
  std::vector<const Load *> loads{&primal};
  if (setup.dual_indicator)
    loads.push_back(&goal);
  std::vector<Solution> solutions = SaddlePointSolver(discretization, times).solve(loads);

  CycleResults results;
  results.primal = std::move(solutions[0]);
  CycleRecord &record = results.record;
  Indicators &indicators = results.indicators;
  times.measure("indicators", [&] {
    indicators.primal = primal_indicators(discretization, results.primal);
    record.eta = indicators.eta = global_norm(indicators.primal, comm);
    // Indicators that are all round-off must mark alike on any number of ranks.
    if (indicators.eta < 1e-11 * field_norm(discretization, results.primal))
      indicators.primal.setZero();
    if (setup.goal)
      record.goal = apply_trial_load(discretization, goal, results.primal);
    if (setup.dual_indicator) {
      record.dual_goal = apply_test_load(discretization, primal, goal, solutions[1]);
      results.influence_function = test_function(discretization, solutions[1]);
      indicators.dual = setup.dual_indicator->indicators(
          {discretization, density, solutions[1], results.influence_function});
      record.eta_dual = indicators.eta_dual = global_norm(indicators.dual, comm);
    }
  });
  record.errors = times.measure("errors", [&] {
    return field_errors(discretization, [&](std::size_t b, const Batch &batch) {
      return field_values(*batch.blocks, results.primal.fields[b]);
    });
  });
  return results;
}

} // namespace dpgstar
