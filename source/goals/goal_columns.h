#pragma once

#include <dpgstar/goals/goal_record.h>

#include <vector>

// The only place that knows what history.csv and a checkpoint call a goal's numbers.
namespace dpgstar {

/// Of the section Goal. No other goal may have it.
inline const std::string plain_goal_name = "goal";

using GoalNumber = std::optional<double> GoalRecord::*;

/// Empty if that number of this goal has none.
std::string column_of(const std::string &goal, GoalNumber number = &GoalRecord::value);
std::string derivative_column(const std::string &goal, const std::string &constant);

void write_columns(const GoalRecord &goal, std::map<std::string, double> &row);
GoalRecord read_columns(const std::string &goal, const std::vector<std::string> &constants,
                        const std::map<std::string, double> &row);

} // namespace dpgstar
