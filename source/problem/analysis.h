#pragma once

#include "problem/problem.h"

namespace dpgstar {

/// A problem as it was stated, with what its data say of the solution: its start, the equation's
/// sizes, the free modes and the warnings. Refuses one that is not well posed.
Problem analyzed(Problem problem);

} // namespace dpgstar
