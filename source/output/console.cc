#include "output/console.h"

#include "base/memory.h"
#include "base/text.h"
#include "goals/goal_columns.h"
#include "output/comparison.h"
#include "output/statement.h"

#include <algorithm>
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
  /// Keeps its place while it has no value.
  bool is_reserved = false;

  bool is_shown() const { return value || is_reserved; }
};

std::vector<Column> columns_of(const RunHistory &run, const CycleRecord &record) {
  const std::string bound = run.is_guaranteed ? "proved ±" : "±";
  std::vector<Column> columns{{"cycle", record.cycle, "%.0f", 5, false},
                              {"cells", record.cells, "%.0f", 8, false},
                              {"dofs", record.dofs, "%.0f", 9, false},
                              {"goal", record.goal, "%.9e", 17, false},
                              {"goal error", record.goal_error, "%.2e", 11, false},
                              {"estimate", record.goal_error_estimate, "%.2e", 10, false},
                              {bound, record.goal_bound, "%.2e", 9, false,
                               record.goal_error_estimate || (run.is_guaranteed && record.goal)}};
  for (const GoalRecord &goal : record.goals)
    if (goal.name != plain_goal_name) {
      columns.push_back({goal.name, goal.value, "%.9e",
                         std::max(17, static_cast<int>(goal.name.size()) + 1), false, true});
      columns.push_back({bound, goal.bound, "%.2e", 9, false, true});
    }
  columns.push_back({"eta", record.eta, "%.2e", 9, true});
  columns.push_back({"eta*", record.eta_dual, "%.2e", 9, true});
  for (const auto &[field, error] : record.errors)
    columns.push_back(
        {"error " + field, error, "%.2e", std::max(9, static_cast<int>(field.size()) + 7), true});
  columns.push_back({"cond(A)", record.extra("condition_normal"), "%.2e", 9, true});
  columns.push_back({"iter", record.iterations, "%.0f", 5, false});
  columns.push_back({"newton", record.newton_steps, "%.0f", 7, false});
  columns.push_back({"seconds", record.seconds, "%.1f", 8, false});
  return columns;
}

std::string header_of(const std::vector<Column> &columns) {
  std::string header;
  for (const Column &column : columns)
    if (column.is_shown()) {
      // UTF-8 has more bytes than letters.
      const auto n_letters = std::count_if(column.name.begin(), column.name.end(),
                                           [](char byte) { return (byte & 0xC0) != 0x80; });
      header.append(column.width - n_letters, ' ')
          .append(column.name)
          .append(column.has_rate ? " rate" : "");
    }
  return header;
}

void print_statement(std::ostream &screen, const ProblemText &statement) {
  for (const auto &[topic, text] : statement)
    screen << "  " << std::left << std::setw(14) << topic << std::right << text << '\n';
}

} // namespace

void print_cycle(std::ostream &screen, const RunHistory &run, std::size_t cycle, int dim) {
  const CycleRecord &now = run.cycles[cycle];
  const CycleRecord &before = run.cycles[cycle > 0 ? cycle - 1 : 0];
  const std::vector<Column> columns = columns_of(run, now);
  const std::vector<Column> earlier = columns_of(run, before);
  if (cycle == 0 || header_of(columns) != header_of(earlier))
    screen << header_of(columns) << '\n';
  for (std::size_t c = 0; c < columns.size(); ++c) {
    const Column &column = columns[c];
    if (column.is_shown())
      screen << std::setw(column.width)
             << (column.value ? formatted(column.format, *column.value) : "-");
    if (!column.value)
      continue;
    const double rate = dim * std::log(earlier[c].value.value_or(0) / *column.value) /
                        std::log(now.dofs / before.dofs);
    if (column.has_rate)
      screen << std::setw(5) << (std::abs(rate) < 9.9 ? formatted("%.1f", rate) : "-");
  }
  screen << std::endl;
}

std::string forecast_line(int cycle, double dofs, double bytes) {
  const double unit = std::pow(10, std::floor(std::log10(std::max(dofs, 10.0))) - 1);
  return "Cycle " + std::to_string(cycle) + " has about " +
         grouped(unit * std::round(dofs / unit)) + " dofs, and needs about " + gigabytes(bytes) +
         " a rank, besides any factorization.";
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
    screen << "  " << std::left << std::setw(31) << phase << std::right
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
  for (const std::string &remark : times.remarks())
    screen << "Note: " << remark << '\n';
}

void print_answers(std::ostream &screen, const History &history) {
  if (std::none_of(history.runs.begin(), history.runs.end(),
                   [](const RunHistory &run) { return !run.goals.empty(); }))
    return;
  screen << "\nThe problem\n";
  const Statements statements(history);
  print_statement(screen, statements.shared());
  for (const RunHistory &run : history.runs) {
    if (run.goals.empty())
      continue;
    screen << '\n';
    if (history.runs.size() > 1)
      screen << "Run: " << run.label << '\n';
    print_statement(screen, statements.own(run));
    screen << run.conclusion << std::endl;
  }
}

} // namespace dpgstar
