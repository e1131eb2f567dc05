#pragma once

#include "run/run.h"
#include "run/verdict.h"

namespace dpgstar {

/// Follows a run. Every rank gets every call.
class RunObserver {
public:
  virtual ~RunObserver() = default;
  virtual void cycle_begins(int /*cycle*/, const CycleForecast & /*forecast*/) {}
  virtual void cycle_finished(const FinishedCycle<2> & /*cycle*/) {}
  virtual void cycle_finished(const FinishedCycle<3> & /*cycle*/) {}
  /// Makes ready for the postprocessors' files, and says where they go.
  virtual std::filesystem::path postprocessing_folder() { return "."; }
  /// Something that the user should know.
  virtual void note(const std::string & /*text*/) {}
  /// That of the last finished cycle, if a run that ends there would still owe its graphics.
  virtual std::optional<Checkpoint> checkpoint_without_graphics() { return std::nullopt; }
};

/// Solves, estimates, marks and refines until a limit is reached, from the start or from a
/// checkpoint. For a run with a tolerance, memory is such a limit from the second cycle on.
/// Collective.
RunOutcome run_adaptively(const RunSetup &setup, MPI_Comm comm, RunObserver &observer,
                          PhaseTimes &times, const Checkpoint *checkpoint = nullptr);
RunOutcome run_adaptively(const RunSetup &setup, MPI_Comm comm);

} // namespace dpgstar
