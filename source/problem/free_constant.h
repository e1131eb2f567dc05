#pragma once

#include "problem/problem.h"

namespace dpgstar {

/// Finds out whether a constant in some field solves the homogeneous problem: nothing reacts to it,
/// and no boundary condition sees it. If so, it refuses data that do not balance, where that can be
/// told in advance, and shifts the exact solution to zero mean.
std::optional<FreeConstant> settle_free_constant(Problem &problem);

} // namespace dpgstar
