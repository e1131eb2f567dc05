#pragma once

#include "run/checkpoint_format.h"
#include "run/run_setup.h"

// How far each of a run's goals has come. It all follows from the loop's state, so a resumed run
// decides as an unbroken one. Each list has an entry per goal of the task.
namespace dpgstar {

/// Empty for a combination.
const std::vector<GoalEvidence> &evidence_of(const std::string &goal, const LoopState &state);

/// Gives a record each goal's ±, and the values of the combinations. The state has the cycle's
/// evidence, but not yet its record.
void add_bounds(const RunSetup &setup, const LoopState &state, CycleRecord &record);

struct GoalProgress {
  /// The entry that its ± meets, or nothing.
  std::string met;
  Obstacle obstacle = Obstacle::none;
  /// The cycle that gives the answer: the last, or the best once round-off has set in.
  std::size_t answer = 0;
  /// How much it counts in the marking, from 0 to 1. It is 0 for a combination, whose operands
  /// count for it.
  double share = 0;
};

std::vector<GoalProgress> progress_of(const RunSetup &setup, const LoopState &state);

} // namespace dpgstar
