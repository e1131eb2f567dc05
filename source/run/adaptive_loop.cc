#include "run/adaptive_loop.h"

namespace dpgstar {
namespace {

/// Judges a run's cycles, and tells the observer.
template <int dim>
class Reporter {
public:
  Reporter(Run<dim> &run, const RunSetup &setup, RunObserver &observer, PhaseTimes &times)
      : run(run), setup(setup), observer(observer), times(times) {
    pass_notes();
  }

  RunOutcome judge(const LoopState &state) const { return dpgstar::judge(setup, state); }

  RunOutcome finish_cycle() {
    run.postprocess([&] { return observer.postprocessing_folder(); });
    RunOutcome outcome = judge(run.state());
    times.measure("output", [&] { observer.cycle_finished(run.cycle(outcome.has_ended())); });
    pass_notes();
    return outcome;
  }

private:
  void pass_notes() {
    while (n_noted < run.notes().size())
      observer.note(run.notes()[n_noted++]);
  }

  Run<dim> &run;
  const RunSetup &setup;
  RunObserver &observer;
  PhaseTimes &times;
  std::size_t n_noted = 0;
};

/// Algorithm 1 of Keith's thesis.
template <int dim>
RunOutcome adapt(Run<dim> &run, Reporter<dim> &reporter) {
  while (true) {
    run.solve(); // The primal and the dual problem, and their indicators.
    run.mark();
    if (RunOutcome outcome = reporter.finish_cycle(); outcome.has_ended())
      return outcome;
    run.refine();
  }
}

/// Takes a run to the mesh after the checkpoint's, unless it ended there.
template <int dim>
RunOutcome resume(Run<dim> &run, Reporter<dim> &reporter, const Checkpoint &checkpoint) {
  RunOutcome outcome = reporter.judge(checkpoint.head.state);
  if (checkpoint.lacks_evidence() || (outcome.has_ended() && checkpoint.lacks_graphics)) {
    run.restore(checkpoint);
    run.solve_again();
    run.mark();
    outcome = reporter.finish_cycle();
  } else if (!outcome.has_ended()) {
    run.restore(checkpoint);
  }
  if (!outcome.has_ended())
    run.refine();
  return outcome;
}

template <int dim>
RunOutcome run_in(const RunSetup &setup, MPI_Comm comm, RunObserver &observer, PhaseTimes &times,
                  const Checkpoint *checkpoint) {
  Run<dim> run(setup, comm, times,
               checkpoint != nullptr ? checkpoint->head.state.norm : std::nullopt);
  Reporter<dim> reporter(run, setup, observer, times);
  if (checkpoint != nullptr)
    if (RunOutcome outcome = resume(run, reporter, *checkpoint); outcome.has_ended())
      return outcome;
  return adapt(run, reporter);
}

} // namespace

RunOutcome run_adaptively(const RunSetup &setup, MPI_Comm comm, RunObserver &observer,
                          PhaseTimes &times, const Checkpoint *checkpoint) {
  return setup.problem.dim() == 2 ? run_in<2>(setup, comm, observer, times, checkpoint)
                                  : run_in<3>(setup, comm, observer, times, checkpoint);
}

RunOutcome run_adaptively(const RunSetup &setup, MPI_Comm comm) {
  RunObserver nobody;
  PhaseTimes times;
  return run_adaptively(setup, comm, nobody, times);
}

} // namespace dpgstar
