#pragma once

#include "error_bar/goal_error.h"
#include "stiffness/differences.h"

namespace dpgstar {

/// A goal at the orders p and p + 1 on one mesh, and how the solutions of its problem and of the
/// dual differ between those and p - 1.
struct OrderComparison {
  /// At p and at p + 1.
  std::array<double, 2> values;
  const Differences &primal;
  const Differences &dual;
  /// What the solvers may have left in the two values.
  double noise;
  bool is_at_point;
};

/// The error of the value at p + 1 or at p, by the rate that each cell shows. doc/error-bar.md
/// gives the reasons. Collective.
GoalError weigh_orders(const Discretization &discretization, const OrderComparison &comparison,
                       bool is_for_best);

/// The norms below which a difference is round-off, and some norms with zeros in place of those.
DenseVector round_off_in(const Differences &differences);
DenseVector above_round_off(const DenseVector &norms, const Differences &differences);

} // namespace dpgstar
