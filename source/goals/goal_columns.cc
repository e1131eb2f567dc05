#include "goals/goal_columns.h"

#include "formulas/vocabulary.h"

namespace dpgstar {
namespace {

struct GoalColumn {
  GoalNumber number;
  /// After the column of the value. If it is null, only the section Goal has the column `whole`.
  const char *suffix;
  const char *whole = nullptr;
};

const GoalColumn goal_columns[] = {{&GoalRecord::value, ""},
                                   {&GoalRecord::bound, "_bound"},
                                   {&GoalRecord::error, "_error"},
                                   {&GoalRecord::lower, "_lower"},
                                   {&GoalRecord::upper, "_upper"},
                                   {&GoalRecord::estimate, nullptr, "goal_error_estimate"},
                                   {&GoalRecord::dual_value, nullptr, "dual_goal"},
                                   {&GoalRecord::eta_dual, nullptr, "eta_dual"}};

} // namespace

std::string column_of(const std::string &goal, GoalNumber number) {
  const bool is_plain = goal == plain_goal_name;
  for (const GoalColumn &column : goal_columns)
    if (column.number == number && column.suffix != nullptr)
      return (is_plain ? goal : "goal_" + as_identifier(goal)) + column.suffix;
    else if (column.number == number && is_plain)
      return column.whole;
  return "";
}

std::string derivative_column(const std::string &goal, const std::string &constant) {
  return column_of(goal) + "_d_" + constant;
}

void write_columns(const GoalRecord &goal, std::map<std::string, double> &row) {
  for (const GoalColumn &column : goal_columns)
    if (const std::string name = column_of(goal.name, column.number); !name.empty())
      if (const std::optional<double> &number = goal.*column.number)
        row[name] = *number;
  for (const auto &[constant, derivative] : goal.derivatives)
    row[derivative_column(goal.name, constant)] = derivative;
}

GoalRecord read_columns(const std::string &goal, const std::vector<std::string> &constants,
                        const std::map<std::string, double> &row) {
  GoalRecord record{goal};
  for (const GoalColumn &column : goal_columns)
    if (const auto found = row.find(column_of(goal, column.number)); found != row.end())
      record.*column.number = found->second;
  for (const std::string &constant : constants)
    if (const auto found = row.find(derivative_column(goal, constant)); found != row.end())
      record.derivatives[constant] = found->second;
  return record;
}

} // namespace dpgstar
