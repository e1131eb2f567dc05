#pragma once

#include "error_bar/goal_evidence.h"

#include <optional>
#include <vector>

namespace dpgstar {

/// What the error of the last of these cycles is taken not to exceed, or nothing while they are no
/// evidence of convergence. doc/error-bar.md gives the reasons.
std::optional<double> goal_bound(const std::vector<GoalEvidence> &cycles);

/// The same for the last cycle's G(u+), if its own two residuals show fast convergence.
std::optional<double> bound_of_better_goal(const std::vector<GoalEvidence> &cycles);

/// Whether cells whose residual does not fall keep that from being given, or unresolved data or
/// layers are most of it.
bool rests_on_guesses(const std::vector<GoalEvidence> &cycles);

/// Why there is no ±, or null.
const char *veto_of(const std::vector<GoalEvidence> &cycles);

} // namespace dpgstar
