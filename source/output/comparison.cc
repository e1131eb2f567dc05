#include "output/comparison.h"

#include "base/text.h"

#include <algorithm>
#include <cmath>

namespace dpgstar {

std::optional<double> goal_error_at(const RunHistory &run, double dofs) {
  const std::vector<CycleRecord> &cycles = run.cycles;
  const auto size_at = [&](std::size_t i) {
    return std::max(std::abs(cycles[i].best_goal_error().value_or(0)),
                    std::abs(cycles[i - (i > 0 ? 1 : 0)].best_goal_error().value_or(0)));
  };
  for (std::size_t i = 1; i < cycles.size(); ++i)
    if (cycles[i - 1].dofs < dofs && dofs <= cycles[i].dofs && size_at(i - 1) > 0 && size_at(i) > 0)
      return size_at(i - 1) * std::pow(size_at(i) / size_at(i - 1),
                                       std::log(dofs / cycles[i - 1].dofs) /
                                           std::log(cycles[i].dofs / cycles[i - 1].dofs));
  return std::nullopt;
}

std::vector<Comparison> compare_with_smr(const History &history) {
  std::vector<Comparison> comparisons;
  for (const RunHistory &run : history.runs)
    for (const RunHistory &smr : history.runs) {
      if (smr.marking != "smr" || run.marking == "smr" || run.family != smr.family ||
          run.cycles.empty() || smr.cycles.empty())
        continue;
      const double most = std::min(run.cycles.back().dofs, smr.cycles.back().dofs);
      for (int exponent = 4; exponent < 12; ++exponent) {
        const double dofs = std::min(std::pow(10, exponent), most);
        const std::optional<double> error = goal_error_at(run, dofs);
        const std::optional<double> baseline = goal_error_at(smr, dofs);
        if (error && baseline)
          comparisons.push_back({run.label, smr.label, dofs, *error, *baseline});
        if (dofs == most)
          break;
      }
    }
  return comparisons;
}

std::vector<std::vector<std::string>> comparison_table(const History &history) {
  std::vector<std::vector<std::string>> rows{
      {"run", "dofs", "goal error", "with SMR", "times smaller"}};
  for (const Comparison &row : compare_with_smr(history))
    rows.push_back({row.run, grouped(row.dofs), formatted("%.2e", row.error),
                    formatted("%.2e", row.baseline_error),
                    formatted("%.1f", row.baseline_error / row.error)});
  return rows;
}

} // namespace dpgstar
