#pragma once

#include "error_bar/goal_error.h"

namespace dpgstar {

/// For each owned cell, an estimate on the safe side of the goal's error from its map, which only
/// interpolates the curved coarse cell. One order more has the same map, and so cannot see it. It
/// is zero on straight cells. Collective.
DenseVector geometry_doubt(const SolvedPair &solved, const Remainder *remainder = nullptr);

/// The same for the gaps between the mesh's faces and the true shape. Collective.
DenseVector shape_doubt(const SolvedPair &solved, const Remainder *remainder);

/// What the round-off in the place of a cut may do to the goal, where a coefficient jumps there.
/// Collective.
double rounding_of_cuts(const SolvedPair &solved);

} // namespace dpgstar
