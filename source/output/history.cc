#include <dpgstar/base/text.h>
#include <dpgstar/output/history.h>

#include <boost/algorithm/string/replace.hpp>

namespace dpgstar {
namespace {

std::string csv_text(const std::string &text) {
  if (text.find_first_of(",\"\r\n") == std::string::npos)
    return text;
  return '"' + boost::replace_all_copy(text, "\"", "\"\"") + '"';
}

} // namespace

std::vector<std::pair<std::string, std::optional<double>>>
CycleRecord::columns(const std::vector<std::string> &fields) const {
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
  return row;
}

std::string History::csv() const {
  std::string text = "run";
  for (const auto &[name, value] : CycleRecord().columns(fields))
    text += "," + name;
  for (const RunHistory &run : runs)
    for (const CycleRecord &record : run.cycles) {
      text += "\n" + csv_text(run.label);
      for (const auto &[name, value] : record.columns(fields))
        text += "," + (value ? exact_text(*value) : "");
    }
  return text + "\n";
}

} // namespace dpgstar
