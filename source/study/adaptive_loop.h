#pragma once

#include "study/run.h"

namespace dpgstar {

/// Follows a run. Every rank gets every call.
class RunObserver {
public:
  virtual ~RunObserver() = default;
  virtual void cycle_finished(const FinishedCycle<2> & /*cycle*/) {}
  virtual void cycle_finished(const FinishedCycle<3> & /*cycle*/) {}
  /// Something that the user should know.
  virtual void note(const std::string & /*text*/) {}
};

struct RunOutcome {
  std::vector<CycleRecord> cycles;
  /// Why the run ended. Empty if it goes on.
  std::string conclusion;
  /// Of the last cycle, if the run estimates its goal's error and has had enough cycles.
  std::optional<double> goal_error_bound;
  bool reached_tolerance = false;

  bool has_ended() const { return !conclusion.empty(); }
};

/// Decides from the cycles so far whether the run ends.
RunOutcome judge(const RunSetup &setup, const LoopState &state);
/// Why the run ended, and its goal, for the screen and the report.
std::string closing_words(const RunSetup &setup, const RunOutcome &outcome);

/// Solves, estimates, marks and refines until a limit is reached, from the start or from a
/// checkpoint. Collective.
RunOutcome run_adaptively(const RunSetup &setup, MPI_Comm comm, RunObserver &observer,
                          PhaseTimes &times, const Checkpoint *checkpoint = nullptr);
RunOutcome run_adaptively(const RunSetup &setup, MPI_Comm comm);

} // namespace dpgstar
