#pragma once

#include <map>
#include <optional>
#include <string>

namespace dpgstar {

/// What a cycle has found of one goal. What was not computed is empty.
struct GoalRecord {
  /// That of its subsection, or "goal" for the section Goal.
  std::string name;
  /// G(u_h), and the figure after the ±.
  std::optional<double> value = {};
  std::optional<double> bound = {};
  /// Exact minus computed, and its estimate.
  std::optional<double> error = {};
  std::optional<double> estimate = {};
  /// The value from the dual solution, and that solution's estimator.
  std::optional<double> dual_value = {};
  std::optional<double> eta_dual = {};
  /// The ends of a guaranteed interval.
  std::optional<double> lower = {};
  std::optional<double> upper = {};
  /// By the name of the constant.
  std::map<std::string, double> derivatives = {};
};

} // namespace dpgstar
