#pragma once

#include "adaptivity/stopping.h"
#include "run/checkpoint_format.h"

namespace dpgstar {

struct RunOutcome {
  std::vector<CycleRecord> cycles;
  /// Why the run ended. Empty if it goes on.
  std::string conclusion;
  /// Of the last cycle.
  std::optional<double> goal_error_bound;
  bool reached_tolerance = false;
  Obstacle obstacle = Obstacle::none;
  /// What the user must know of the answer, in sentences.
  std::string warning = {};
  /// The cycle that gives the answer: the last, or the best once round-off has set in.
  std::size_t answer = 0;

  bool has_ended() const { return !conclusion.empty(); }
};

/// Decides from the cycles so far whether the run ends.
RunOutcome judge(const StoppingRule &rule, const CoarseMesh &mesh, const LoopState &state);

/// Why the run ended, and on the last line its goal, for the screen and the report.
std::string closing_words(const GoalTolerance &tolerance, const CoarseMesh &mesh,
                          const RunOutcome &outcome);

} // namespace dpgstar
