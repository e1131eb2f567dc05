#include "output/console.h"

#include "base/text.h"
#include "output/comparison.h"

#include <cmath>
#include <iomanip>

namespace dpgstar {
namespace {

struct Column {
  std::string name;
  std::optional<double> value;
  const char *format;
  int width;
  bool has_rate;
};

std::vector<Column> columns_of(const CycleRecord &record) {
  std::vector<Column> columns{{"cycle", record.cycle, "%.0f", 5, false},
                              {"cells", record.cells, "%.0f", 8, false},
                              {"dofs", record.dofs, "%.0f", 9, false},
                              {"goal", record.goal, "%.9e", 17, false},
                              {"goal error", record.goal_error, "%.2e", 11, false},
                              {"estimate", record.goal_error_estimate, "%.2e", 10, false},
                              {"eta", record.eta, "%.2e", 9, true},
                              {"eta*", record.eta_dual, "%.2e", 9, true}};
  for (const auto &[field, error] : record.errors)
    columns.push_back(
        {"error " + field, error, "%.2e", std::max(9, static_cast<int>(field.size()) + 7), true});
  columns.push_back({"cond(A)", record.extra("condition_normal"), "%.2e", 9, true});
  columns.push_back({"iter", record.iterations, "%.0f", 5, false});
  columns.push_back({"newton", record.newton_steps, "%.0f", 7, false});
  columns.push_back({"seconds", record.seconds, "%.1f", 8, false});
  return columns;
}

} // namespace

void print_cycle(std::ostream &screen, const RunHistory &run, std::size_t cycle, int dim) {
  const CycleRecord &now = run.cycles[cycle];
  const CycleRecord &before = run.cycles[cycle > 0 ? cycle - 1 : 0];
  const std::vector<Column> columns = columns_of(now);
  const std::vector<Column> earlier = columns_of(before);
  if (cycle == 0 || now.by_name().size() != before.by_name().size()) {
    for (const Column &column : columns)
      if (column.value)
        screen << std::setw(column.width) << column.name << (column.has_rate ? " rate" : "");
    screen << '\n';
  }
  for (std::size_t c = 0; c < columns.size(); ++c) {
    const Column &column = columns[c];
    if (!column.value)
      continue;
    screen << std::setw(column.width) << formatted(column.format, *column.value);
    const double rate = dim * std::log(earlier[c].value.value_or(0) / *column.value) /
                        std::log(now.dofs / before.dofs);
    if (column.has_rate)
      screen << std::setw(5) << (std::abs(rate) < 9.9 ? formatted("%.1f", rate) : "-");
  }
  screen << std::endl;
}

void print_comparison(std::ostream &screen, const History &history) {
  const std::vector<std::vector<std::string>> rows = comparison_table(history);
  if (rows.size() == 1)
    return;
  int width = 0;
  for (const std::vector<std::string> &row : rows)
    width = std::max(width, static_cast<int>(row[0].size()));
  screen << '\n' << comparison_title << '\n';
  for (const std::vector<std::string> &row : rows) {
    screen << "  " << std::left << std::setw(width) << row[0] << std::right;
    for (std::size_t c = 1; c < row.size(); ++c)
      screen << std::setw(14) << row[c];
    screen << '\n';
  }
}

void print_times(std::ostream &screen, const PhaseTimes &times) {
  const double total = times.elapsed();
  const auto line = [&](const std::string &phase, double seconds) {
    screen << "  " << std::left << std::setw(20) << phase << std::right
           << formatted("%9.3f s", seconds) << formatted("%6.0f%%", 100 * seconds / total) << '\n';
  };
  screen << "\nTime by phase, on the first rank\n";
  double other = total;
  for (const auto &[phase, seconds] : times.phases()) {
    line(phase, seconds);
    other -= seconds;
  }
  line("other", other);
  line("total", total);
}

} // namespace dpgstar
