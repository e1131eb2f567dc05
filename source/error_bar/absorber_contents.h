#pragma once

#include "equations/absorber.h"
#include "error_bar/goal_error.h"

namespace dpgstar {

/// For each owned cell, what the goal would gain from all that the layer hides: sources, the walls'
/// data, the goal's weights, and a material that changes along its depth. Collective.
DenseVector doubt_of_contents(const Absorber &layer, const SolvedPair &solved);

} // namespace dpgstar
