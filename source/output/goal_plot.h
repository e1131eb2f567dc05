#pragma once

#include "output/history.h"
#include "output/plot.h"

namespace dpgstar {

/// The goal of each run against dofs, with the ± as a band. The scale is that of the last cycles.
Plot goal_plot(const History &history, const std::string &name);
/// The same for each named goal.
std::vector<Plot> named_goal_plots(const History &history);

} // namespace dpgstar
