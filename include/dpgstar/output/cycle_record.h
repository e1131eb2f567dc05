#pragma once

#include <dpgstar/goals/goal_record.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace dpgstar {

/// One row of history.csv. What was not computed is empty.
struct CycleRecord {
  /// From 0.
  int cycle = 0;
  double cells = 0;
  double dofs = 0;
  /// G(u_h), and the same number from the dual solution.
  std::optional<double> goal;
  std::optional<double> dual_goal;
  /// Exact minus computed, and its estimate.
  std::optional<double> goal_error;
  std::optional<double> goal_error_estimate;
  /// The primal and the dual estimator.
  std::optional<double> eta;
  std::optional<double> eta_dual;
  /// In L2, by the name of the field.
  std::map<std::string, double> errors;
  int iterations = 0;
  std::optional<double> newton_steps;
  double seconds = 0;
  /// The columns that only some runs have, by name.
  std::map<std::string, double> extras = {};
  /// What the goal's error is taken not to exceed: the figure after the ±.
  std::optional<double> goal_bound = {};
  /// All goals, that of the section Goal first. The columns above are written from these.
  std::vector<GoalRecord> goals = {};

  /// Fills in the goals' columns.
  void write_goal_columns();

  /// The columns after `run`, with an error for each of these fields. These extras come
  /// before goal_bound, which is the last.
  std::vector<std::pair<std::string, std::optional<double>>>
  columns(const std::vector<std::string> &fields,
          const std::vector<std::string> &extra_names = {}) const;
  /// The columns that have a value, and the record that has those.
  std::map<std::string, double> by_name() const;
  static CycleRecord from_names(const std::map<std::string, double> &row);
  std::optional<double> error(const std::string &field) const {
    return errors.count(field) > 0 ? std::optional(errors.at(field)) : std::nullopt;
  }
  std::optional<double> extra(const std::string &name) const {
    return extras.count(name) > 0 ? std::optional(extras.at(name)) : std::nullopt;
  }
  /// The goal's error if it is known, else its estimate.
  std::optional<double> best_goal_error() const {
    return goal_error ? goal_error : goal_error_estimate;
  }
};

} // namespace dpgstar
