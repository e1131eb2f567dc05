#pragma once

#include <dpgstar/base/expression.h>
#include <dpgstar/base/registry.h>

namespace dpgstar {

class Goal;
struct Problem;

/// The choices of Goal/Type. A program makes its own by goal_of_terms.
using Goals =
    Registry<std::shared_ptr<const Goal>(const Parameters &, const Problem &, const Entry &)>;

/// Where a weight is wanted.
struct GoalPoint {
  Position position;
  /// The outward unit normal on a boundary. Zero inside.
  Position normal;
  /// The id of the region.
  int region;
};

/// The integral of a weight times a variable.
struct GoalTerm {
  /// The name of a field. With `boundaries`, that of an interface variable.
  std::string variable;
  /// A number per component of the variable. It must not communicate.
  std::function<std::vector<double>(const GoalPoint &)> weight;
  /// Names or ids, separated by commas. Empty for an integral over the domain.
  std::string boundaries = {};
};

/// The function to give to Goals::add, for the sum of the terms that `make` returns. The entry
/// Weight multiplies all of them. The dual problem, the error estimate and the exact value follow.
Goals::Maker goal_of_terms(
    const std::function<std::vector<GoalTerm>(const Parameters &, const Symbols &)> &make);

} // namespace dpgstar
