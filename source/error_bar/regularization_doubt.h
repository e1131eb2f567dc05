#pragma once

#include "error_bar/goal_error.h"

namespace dpgstar {

/// For each owned cell, its signed share of what the goal would gain in the equation's
/// `unregularized` form. Collective.
DenseVector regularization_changes(const SolvedPair &solved);

} // namespace dpgstar
