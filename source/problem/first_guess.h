#pragma once

#include "problem/problem.h"

namespace dpgstar {

/// What the data say of the solution, from balancing the sizes of the equation's terms. It has the
/// units of the data, whatever those are.
struct FirstGuess {
  /// Problem::start
  Expression start;
  SolutionSizes sizes;
};

FirstGuess first_guess(const Problem &problem);

} // namespace dpgstar
