#include "study/adaptive_loop.h"

#include "adaptivity/stopping.h"
#include "base/text.h"

#include <cmath>

namespace dpgstar {
namespace {

/// Algorithm 1 of Keith's thesis.
template <int dim>
RunOutcome adapt(const RunSetup &setup, MPI_Comm comm, RunObserver &observer, PhaseTimes &times,
                 const Checkpoint *checkpoint) {
  Run<dim> run(setup, comm, times);
  RunOutcome outcome;
  std::size_t n_noted = 0;
  const auto pass_notes = [&] {
    while (n_noted < run.notes().size())
      observer.note(run.notes()[n_noted++]);
  };
  const auto mark_and_report = [&] {
    run.mark();
    outcome = judge(setup, run.state());
    times.measure("output", [&] { observer.cycle_finished(run.cycle(outcome.has_ended())); });
    pass_notes();
  };
  pass_notes();

  if (checkpoint == nullptr) {
    run.solve();
    mark_and_report();
  } else if (outcome = judge(setup, checkpoint->head.state); !outcome.has_ended()) {
    run.restore(*checkpoint);
  } else if (checkpoint->lacks_graphics) {
    run.restore(*checkpoint);
    run.solve_again();
    mark_and_report();
  }
  while (!outcome.has_ended()) {
    run.refine();
    run.solve();
    mark_and_report();
  }
  return outcome;
}

} // namespace

RunOutcome judge(const RunSetup &setup, const LoopState &state) {
  std::vector<EstimatedGoal> goals;
  for (const CycleRecord &record : state.cycles)
    if (record.goal && record.goal_error_estimate)
      goals.push_back({*record.goal, *record.goal_error_estimate});
    else
      goals.clear();
  RunOutcome outcome{state.cycles, "", goal_error_bound(goals)};
  outcome.reached_tolerance =
      setup.tolerance > 0 && outcome.goal_error_bound.value_or(HUGE_VAL) <= setup.tolerance;
  if (outcome.reached_tolerance)
    outcome.conclusion = "reached Tolerance = " + formatted("%g", setup.tolerance);
  else if (state.cycles.back().cycle >= setup.cycles)
    outcome.conclusion = "reached Cycles = " + std::to_string(setup.cycles);
  else if (state.cycles.back().dofs > setup.maximum_dofs)
    outcome.conclusion = "passed Maximum dofs = " + grouped(setup.maximum_dofs);
  else if (!state.refines)
    outcome.conclusion = "found no cell that can be refined further";
  return outcome;
}

std::string closing_words(const RunSetup &setup, const RunOutcome &outcome) {
  const bool is_short = setup.tolerance > 0 && !outcome.reached_tolerance;
  std::string text = (is_short ? "Stopped short of the tolerance: the run " : "Stopped: the run ") +
                     (outcome.has_ended() ? outcome.conclusion : "was ended by its program") + ".";
  if (const std::optional<double> goal = outcome.cycles.back().goal)
    text += "\n" + (outcome.goal_error_bound ? goal_statement(*goal, *outcome.goal_error_bound)
                                             : "goal = " + formatted("%.9e", *goal));
  return text;
}

RunOutcome run_adaptively(const RunSetup &setup, MPI_Comm comm, RunObserver &observer,
                          PhaseTimes &times, const Checkpoint *checkpoint) {
  return setup.problem.dim() == 2 ? adapt<2>(setup, comm, observer, times, checkpoint)
                                  : adapt<3>(setup, comm, observer, times, checkpoint);
}

RunOutcome run_adaptively(const RunSetup &setup, MPI_Comm comm) {
  RunObserver nobody;
  PhaseTimes times;
  return run_adaptively(setup, comm, nobody, times);
}

} // namespace dpgstar
