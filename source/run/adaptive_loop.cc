#include "run/adaptive_loop.h"

#include "base/memory.h"
#include "base/text.h"

namespace dpgstar {
namespace {

std::string cycle_name(std::size_t number) {
  return "cycle " + std::to_string(number);
}

/// Judges a run's cycles, and tells the observer. It outlives a Run that fails.
class Reporter {
public:
  Reporter(const RunSetup &setup, RunObserver &observer, PhaseTimes &times)
      : setup(setup), observer(observer), times(times) {}

  RunOutcome judge(const LoopState &state) {
    finished = state;
    if (!shortage.empty())
      finished.memory_shortage = shortage;
    return dpgstar::judge(setup, finished);
  }

  template <int dim>
  void begin_cycle(const Run<dim> &run) {
    pass_notes(run.notes());
    observer.cycle_begins(static_cast<int>(run.state().cycles.size()), run.forecast());
  }

  template <int dim>
  RunOutcome finish_cycle(Run<dim> &run) {
    run.postprocess([&] { return observer.postprocessing_folder(); });
    RunOutcome outcome = judge(run.state());
    times.measure("output", [&] { observer.cycle_finished(run.cycle(outcome.has_ended())); });
    pass_notes(run.notes());
    return outcome;
  }

  void pass_notes(const std::vector<std::string> &notes) {
    for (const std::string &text : notes)
      if (noted.insert(text).second)
        observer.note(text);
  }

  /// Whether a lack of memory leaves an answer that the user has asked for.
  bool has_answer() const { return setup.has_tolerance() && !finished.cycles.empty(); }

  /// Ends the run at the last cycle that was judged, because the next one did not fit.
  RunOutcome give_up(const std::string &cause) {
    const std::string cycle = cycle_name(finished.cycles.size());
    shortage = starts_with(cause, cycle) ? cause : "in " + cycle + ", " + cause;
    // The conclusion gets its full stop where it is printed.
    shortage.erase(shortage.find_last_not_of('.') + 1);
    return judge(finished);
  }

private:
  const RunSetup &setup;
  RunObserver &observer;
  PhaseTimes &times;
  std::set<std::string> noted;
  LoopState finished;
  std::string shortage;
};

/// Algorithm 1 of Keith's thesis.
template <int dim>
RunOutcome adapt(Run<dim> &run, Reporter &reporter) {
  while (true) {
    const ProgressPhase phase(cycle_name(run.state().cycles.size()));
    reporter.begin_cycle(run);
    run.solve(); // The primal and the dual problem, and their indicators.
    run.mark();
    if (RunOutcome outcome = reporter.finish_cycle(run); outcome.has_ended())
      return outcome;
    run.refine();
  }
}

/// Takes a run to the mesh after the checkpoint's, unless it ended there.
template <int dim>
RunOutcome resume(Run<dim> &run, Reporter &reporter, const Checkpoint &checkpoint) {
  const ProgressPhase phase(cycle_name(checkpoint.head.state.cycles.size() - 1));
  RunOutcome outcome = reporter.judge(checkpoint.head.state);
  if (outcome.has_ended() && !checkpoint.lacks_evidence && !checkpoint.lacks_graphics)
    return outcome;
  run.restore(checkpoint);
  // Only now is it known whether the next cycle fits.
  outcome = reporter.judge(run.state());
  if (checkpoint.lacks_evidence || (outcome.has_ended() && checkpoint.lacks_graphics)) {
    run.solve_again();
    run.mark();
    outcome = reporter.finish_cycle(run);
  }
  if (!outcome.has_ended())
    run.refine();
  return outcome;
}

template <int dim>
RunOutcome run_in(const RunSetup &setup, MPI_Comm comm, Reporter &reporter, PhaseTimes &times,
                  const Checkpoint *checkpoint) {
  Run<dim> run(setup, comm, times,
               checkpoint != nullptr ? checkpoint->head.state.norm : std::nullopt);
  reporter.pass_notes(run.notes());
  if (checkpoint != nullptr)
    if (RunOutcome outcome = resume(run, reporter, *checkpoint); outcome.has_ended())
      return outcome;
  return adapt(run, reporter);
}

} // namespace

RunOutcome run_adaptively(const RunSetup &setup, MPI_Comm comm, RunObserver &observer,
                          PhaseTimes &times, const Checkpoint *checkpoint) {
  Reporter reporter(setup, observer, times);
  const auto run_from = [&](const Checkpoint *start) {
    return setup.problem.dim() == 2 ? run_in<2>(setup, comm, reporter, times, start)
                                    : run_in<3>(setup, comm, reporter, times, start);
  };
  RunOutcome outcome;
  try {
    return run_from(checkpoint);
  } catch (const OutOfMemory &error) {
    if (!reporter.has_answer())
      throw;
    const auto *advised = dynamic_cast<const CycleTooLarge *>(&error);
    outcome = reporter.give_up(advised != nullptr ? advised->cause : error.what());
  } catch (const std::bad_alloc &) {
    if (!reporter.has_answer())
      throw;
    outcome = reporter.give_up("an allocation failed");
    // The other ranks know nothing of it, so the program must end, with the answer in its message.
    if (size_of(comm) > 1)
      throw std::runtime_error("a rank is out of memory.\n" + closing_words(setup, outcome));
  }
  // The last solution had to make room for the cycle that failed.
  if (const std::optional<Checkpoint> last = observer.checkpoint_without_graphics())
    try {
      observer.note(cycle_name(last->head.state.cycles.size() - 1) +
                    " is solved again for its graphics, since the next one ran out of memory.");
      run_from(&*last);
    } catch (const OutOfMemory &) {
      observer.note("there is no memory for the graphics either.");
    }
  return outcome;
}

RunOutcome run_adaptively(const RunSetup &setup, MPI_Comm comm) {
  RunObserver nobody;
  PhaseTimes times;
  return run_adaptively(setup, comm, nobody, times);
}

} // namespace dpgstar
