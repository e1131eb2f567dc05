#pragma once

#include "mesh/trees.h"
#include "problem/problem.h"

namespace dpgstar {

/// Adds cuts where a coefficient jumps, bends or peaks along a line or a plane of constant
/// coordinate that is one of a coarse cell's own. It adds none that so many uniform refinements
/// would bring anyway.
Cuts with_cuts_at_jumps(Cuts cuts, const Problem &problem, int refinements);

} // namespace dpgstar
