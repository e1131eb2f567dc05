#pragma once

#include "problem/problem.h"

namespace dpgstar {

/// A manufactured source is taken point by point. Where the exact solution's trace or flux jumps,
/// it would lack a source on that surface, and so have another solution. Refuses that.
void check_exact_jumps(const Problem &problem);

} // namespace dpgstar
