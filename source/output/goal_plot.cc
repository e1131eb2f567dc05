#include "output/goal_plot.h"

#include "goals/goal_columns.h"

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

Plot goal_plot(const History &history, const std::string &name) {
  Plot plot{(name == plain_goal_name ? "The goal" : name) + " against dofs",
            "dofs",
            name,
            {},
            Plot::Axes::logarithmic_x};
  std::pair window(HUGE_VAL, -HUGE_VAL);
  for (std::size_t run = 0; run < history.runs.size(); ++run) {
    Plot::Curve curve{history.runs[run].label, run, Plot::Stroke::solid, {}};
    bool has_band = false;
    for (const CycleRecord &record : history.runs[run].cycles)
      for (const GoalRecord &goal : record.goals)
        if (goal.name == name && goal.value) {
          curve.points.emplace_back(record.dofs, *goal.value);
          curve.band.push_back(goal.bound);
          has_band = has_band || goal.bound;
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
  std::set<std::string> drawn{plain_goal_name};
  for (const RunHistory &run : history.runs)
    for (const std::string &name : run.goals)
      if (drawn.insert(name).second)
        plots.push_back(goal_plot(history, name));
  return plots;
}

} // namespace dpgstar
