#pragma once

#include "error_bar/goal_error.h"

namespace dpgstar {

/// For each owned cell, what a matched layer may do to the goal: by the wall behind it, and by what
/// lies in it. It is zero if the layer has a profile of the user's, since that problem is the one
/// asked for. Collective.
DenseVector reflection_doubt(const SolvedPair &solved);
/// Whether that is far more than the error of the mesh. Collective.
bool is_held_up_by_reflection(const SolvedPair &solved, const GoalEvidence &evidence);

} // namespace dpgstar
