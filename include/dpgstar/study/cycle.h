#pragma once

#include <dpgstar/base/phase_times.h>
#include <dpgstar/output/history.h>
#include <dpgstar/study/run_setup.h>

namespace dpgstar {

/// What one pass over a mesh yields.
struct CycleResults {
  /// Without the cycle's number and time, and the goal's error.
  CycleRecord record;
  Solution primal;
  /// Empty unless the dual problem was solved.
  CellValues influence_function;
  Indicators indicators;
};

/// Solves the primal problem, and the dual one if the run needs it, and estimates their errors.
CycleResults solve_and_estimate(const RunSetup &setup, const Discretization &discretization,
                                PhaseTimes &times);

} // namespace dpgstar
