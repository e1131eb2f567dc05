#pragma once

#include "problem/problem.h"

namespace dpgstar {

/// Finds out whether a constant in some field solves the homogeneous problem: nothing reacts to it,
/// and no boundary condition sees it. If so, it refuses data that do not balance, where that can be
/// told in advance.
std::optional<FreeConstant> settle_free_constant(const Problem &problem);

} // namespace dpgstar
