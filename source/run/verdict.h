#pragma once

#include "run/goal_progress.h"

namespace dpgstar {

struct RunOutcome {
  std::vector<CycleRecord> cycles;
  /// Why the run ended. Empty if it goes on.
  std::string conclusion;
  /// Of the section Goal, in the last cycle.
  std::optional<double> goal_error_bound;
  /// Whether each goal that has one did.
  bool reached_tolerance = false;
  /// Of the first goal that has one.
  Obstacle obstacle = Obstacle::none;
  /// What the user must know of the answer, in sentences.
  std::string warning = {};
  /// GoalProgress::answer of the first goal.
  std::size_t answer = 0;
  std::vector<GoalProgress> goals = {};
  /// The tolerances that it has not reached, in words.
  std::string missed = {};

  bool has_ended() const { return !conclusion.empty(); }
};

/// Decides from the cycles so far whether the run ends.
RunOutcome judge(const RunSetup &setup, const LoopState &state);

/// Why the run ended, and on the last lines its goals, for the screen and the report.
std::string closing_words(const RunSetup &setup, const RunOutcome &outcome);

} // namespace dpgstar
