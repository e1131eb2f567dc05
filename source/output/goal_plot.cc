#include "output/goal_plot.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace dpgstar {
namespace {

/// What must be seen of a curve: its last three values, and all that is within ten times the
/// narrowest band of the value there. Without a band, the later half of its values.
std::vector<double> values_to_show(const Plot::Curve &curve) {
  const std::size_t n = curve.points.size();
  double narrowest = HUGE_VAL;
  double centre = 0;
  for (std::size_t i = 0; i < n; ++i)
    if (const double half = curve.band[i].value_or(HUGE_VAL); half < narrowest) {
      narrowest = half;
      centre = curve.points[i].second;
    }
  const bool has_band = std::isfinite(narrowest);
  const std::size_t n_last = has_band ? 3 : std::max<std::size_t>(3, n / 2);
  std::vector<double> values;
  for (std::size_t i = 0; i < n; ++i) {
    const double value = curve.points[i].second;
    if (i + n_last >= n)
      values.push_back(value);
    if (const double half = curve.band[i].value_or(0); has_band)
      for (const double edge : {value - half, value + half})
        values.push_back(std::clamp(edge, centre - 10 * narrowest, centre + 10 * narrowest));
  }
  return values;
}

} // namespace

Plot goal_plot(const History &history) {
  Plot plot{"The goal against dofs", "dofs", "goal", {}, Plot::Axes::logarithmic_x};
  std::pair window(HUGE_VAL, -HUGE_VAL);
  for (std::size_t run = 0; run < history.runs.size(); ++run) {
    Plot::Curve curve{history.runs[run].label, run, Plot::Stroke::solid, {}};
    bool has_band = false;
    for (const CycleRecord &record : history.runs[run].cycles)
      if (record.goal) {
        curve.points.emplace_back(record.dofs, *record.goal);
        curve.band.push_back(record.goal_bound);
        has_band = has_band || record.goal_bound;
      }
    if (has_band)
      curve.label += ", with its ±";
    for (const double value : values_to_show(curve))
      window = {std::min(window.first, value), std::max(window.second, value)};
    if (!curve.points.empty())
      plot.curves.push_back(curve);
  }
  plot.window = window;
  return plot;
}

std::vector<Plot> named_goal_plots(const History &history) {
  std::vector<Plot> plots;
  std::set<std::string> drawn;
  for (const RunHistory &owner : history.runs)
    for (const GoalColumn &goal : owner.named_goals) {
      if (!drawn.insert(goal.column).second)
        continue;
      History alone = history;
      for (RunHistory &run : alone.runs)
        for (CycleRecord &record : run.cycles) {
          record.goal = record.extra(goal.column);
          record.goal_bound = record.extra(goal.column + "_bound");
        }
      Plot &plot = plots.emplace_back(goal_plot(alone));
      plot.title = goal.name + " against dofs";
      plot.y_label = goal.name;
    }
  return plots;
}

} // namespace dpgstar
