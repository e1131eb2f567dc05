#pragma once

#include <optional>
#include <string>
#include <vector>

namespace dpgstar {

struct EstimatedGoal {
  double value;
  /// Of exact minus computed.
  double error_estimate;
};

/// What the error of the last of these cycles is taken not to exceed. Empty while there are too
/// few cycles to tell, or while the estimates are large and growing.
///
/// The estimate alone will not do, since it can pass through zero by chance. value + estimate is a
/// better goal than the value, so its change from cycle to cycle shows how far to trust it.
std::optional<double> goal_error_bound(const std::vector<EstimatedGoal> &cycles);

/// Such as "goal = 2.365606e-03 ± 9e-09": the bound rounded up, and the digits that it leaves.
std::string goal_statement(double value, double bound);

} // namespace dpgstar
