#include "output/history.h"

#include "base/text.h"
#include "goals/goal_columns.h"

#include <boost/algorithm/string/replace.hpp>

namespace dpgstar {
namespace {

std::string csv_text(std::string text) {
  // A spreadsheet would run such a cell as a formula, unless it is a number.
  char *end = nullptr;
  std::strtod(text.c_str(), &end);
  if (text.find_first_of("=+-@\t\r") == 0 && *end != 0)
    text = "'" + text;
  if (text.find_first_of(",;\t\"\r\n") == std::string::npos)
    return text;
  return '"' + boost::replace_all_copy(text, "\"", "\"\"") + '"';
}

} // namespace

std::vector<std::pair<std::string, std::optional<double>>>
CycleRecord::columns(const std::vector<std::string> &fields,
                     const std::vector<std::string> &extra_names) const {
  std::vector<std::pair<std::string, std::optional<double>>> row{
      {"cycle", cycle},
      {"cells", cells},
      {"dofs", dofs},
      {"goal", goal},
      {"dual_goal", dual_goal},
      {"goal_error", goal_error},
      {"goal_error_estimate", goal_error_estimate},
      {"eta", eta},
      {"eta_dual", eta_dual}};
  for (const std::string &field : fields)
    row.emplace_back("error_" + field, error(field));
  row.insert(row.end(),
             {{"iterations", iterations}, {"newton_steps", newton_steps}, {"seconds", seconds}});
  for (const std::string &name : extra_names)
    row.emplace_back(name, extra(name));
  row.emplace_back("goal_bound", goal_bound);
  return row;
}

std::map<std::string, double> CycleRecord::by_name() const {
  std::vector<std::string> fields;
  fields.reserve(errors.size());
  for (const auto &[field, value] : errors)
    fields.push_back(field);
  std::map<std::string, double> row = extras;
  for (const auto &[name, value] : columns(fields))
    if (value)
      row[name] = *value;
  return row;
}

void CycleRecord::write_goal_columns() {
  std::map<std::string, double> row = by_name();
  for (const GoalRecord &each : goals)
    write_columns(each, row);
  std::vector<GoalRecord> all = std::move(goals);
  *this = from_names(row);
  goals = std::move(all);
}

CycleRecord CycleRecord::from_names(const std::map<std::string, double> &row) {
  const auto get = [&](const std::string &name) {
    return row.count(name) > 0 ? std::optional(row.at(name)) : std::nullopt;
  };
  const auto count = [&](const std::string &name) {
    return static_cast<int>(get(name).value_or(0));
  };
  CycleRecord record{count("cycle"),
                     get("cells").value_or(0),
                     get("dofs").value_or(0),
                     get("goal"),
                     get("dual_goal"),
                     get("goal_error"),
                     get("goal_error_estimate"),
                     get("eta"),
                     get("eta_dual"),
                     {},
                     count("iterations"),
                     get("newton_steps"),
                     get("seconds").value_or(0)};
  record.goal_bound = get("goal_bound");
  const std::string prefix = "error_";
  const std::map<std::string, double> common = record.by_name();
  for (const auto &[name, value] : row)
    if (starts_with(name, prefix))
      record.errors[name.substr(prefix.size())] = value;
    else if (common.count(name) == 0)
      record.extras[name] = value;
  return record;
}

std::vector<std::pair<std::string, std::optional<double>>>
History::row(const CycleRecord &record) const {
  auto columns = record.columns(fields, extras);
  for (const std::string &name : goal_columns)
    columns.emplace_back(name, record.extra(name));
  return columns;
}

std::string History::csv_header() const {
  std::string text = "run";
  for (const auto &[name, value] : row({}))
    text += "," + name;
  return text + "\n";
}

std::string History::csv_rows(const RunHistory &run) const {
  std::string text;
  for (const CycleRecord &record : run.cycles) {
    text += csv_text(run.label);
    for (const auto &[name, value] : row(record))
      text += "," + (value ? exact_text(*value) : "");
    text += "\n";
  }
  return text;
}

} // namespace dpgstar
