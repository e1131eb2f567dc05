#pragma once

#include <dpgstar/spaces/spaces.h>
#include <dpgstar/study/checkpoint.h>
#include <dpgstar/study/cycle.h>

namespace dpgstar {

/// A cycle that has ended.
template <int dim>
struct FinishedCycle {
  const Mesh<dim> &mesh;
  const Spaces<dim> &spaces;
  const Discretization &discretization;
  const CycleResults &results;
  bool is_last;
  /// What a checkpoint must hold.
  const LoopState &state;
  const std::vector<SavedCell> &saved_cells;
};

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
  /// Why the run ended.
  std::string conclusion;
  /// Of the last cycle, if the run estimates its goal's error and has had enough cycles.
  std::optional<double> goal_error_bound;
  bool reached_tolerance = false;
};

/// Solves, estimates, marks and refines until a limit is reached, from the start or from a
/// checkpoint. Collective.
RunOutcome run_adaptively(const RunSetup &setup, MPI_Comm comm, RunObserver &observer,
                          PhaseTimes &times, const Checkpoint *checkpoint = nullptr);
RunOutcome run_adaptively(const RunSetup &setup, MPI_Comm comm);

} // namespace dpgstar
