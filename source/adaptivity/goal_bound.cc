#include "adaptivity/goal_bound.h"

#include <algorithm>
#include <cmath>

namespace dpgstar {
namespace {

/// A rate needs three solutions: on three meshes, or at three orders on one.
bool are_enough(const std::vector<GoalEvidence> &cycles) {
  return cycles.size() >= 3 || (!cycles.empty() && cycles.back().shows_its_rate);
}

/// What a cycle by itself takes its error to be.
double size(const GoalEvidence &cycle) {
  return std::abs(cycle.estimate) + cycle.unseen;
}

/// The factor of safety is least where one order more leaves next to nothing, and the goal moves as
/// its estimates foretold.
double margin(const GoalEvidence &cycle, double shortfall) {
  if (cycle.shows_its_rate)
    return 2;
  const double unseen_share = cycle.unseen > 0 ? cycle.unseen / size(cycle) : 0;
  return std::min(2.0, 1.5 * shortfall * (1 + unseen_share));
}

/// Cells whose residual does not fall may hide any error, as in a layer that is far thinner than
/// they are. So their part must be small, or well past its peak.
bool is_stalled(const std::vector<GoalEvidence> &cycles, std::size_t cycle) {
  const GoalEvidence &now = cycles[cycle];
  double peak = 0;
  for (std::size_t c = 0; c <= cycle; ++c)
    peak = std::max(peak, cycles[c].stalled);
  // Among many cells, three orders give a few a wrong rate by chance.
  const double small = now.shows_its_rate ? 0.2 : 0.05;
  return now.stalled > std::max({small * size(now), 0.4 * peak, 30 * now.noise});
}

/// A residual can fall by chance on a mesh or two, as with the place of a narrow load in its cell.
bool has_stalled_lately(const std::vector<GoalEvidence> &cycles) {
  const std::size_t last = cycles.size() - 1;
  if (cycles.back().shows_its_rate)
    return is_stalled(cycles, last);
  // A mesh that was known to be too coarse is no such case, if no cell has stalled since.
  const bool is_outgrown =
      !cycles[last - 2].is_resolved && cycles[last - 1].stalled == 0 && cycles[last].stalled == 0;
  return is_stalled(cycles, last) || is_stalled(cycles, last - 1) ||
         (is_stalled(cycles, last - 2) && !is_outgrown);
}

/// How far the goal last moved, for each unit by which its error was taken to fall. That is about
/// 1 if the cycles see their errors, more under slow convergence, and infinite under none.
double shortfall(const std::vector<GoalEvidence> &cycles) {
  const GoalEvidence &now = cycles.back();
  const double least_move = size(now) / 2 + now.doubt + 10 * now.noise;
  double largest = size(cycles[std::max<std::size_t>(cycles.size(), 3) - 3]);
  for (auto cycle = cycles.rbegin() + 1; cycle != cycles.rend(); ++cycle) {
    largest = std::max(largest, size(*cycle) + cycle->doubt);
    if (const double move = std::abs(now.value - cycle->value); move > least_move)
      return largest > size(now) ? move / (largest - size(now)) : HUGE_VAL;
  }
  return 1;
}

/// Whether the goal has moved, while no cycle had an error much larger than the last one has.
bool shows_no_progress(const std::vector<GoalEvidence> &cycles) {
  const GoalEvidence &now = cycles.back();
  return std::abs(now.value - cycles[0].value) > 0.1 * size(now) + now.doubt + 10 * now.noise &&
         std::none_of(cycles.begin(), cycles.end(), [&](const GoalEvidence &cycle) {
           return 0.9 * (size(cycle) + cycle.doubt) > size(now);
         });
}

/// Whether one order more changes the goal by half of itself, and by more than it ever has.
bool is_still_emerging(const std::vector<GoalEvidence> &cycles) {
  const GoalEvidence &now = cycles.back();
  return std::abs(now.estimate) > std::abs(now.value) / 2 + 30 * now.noise &&
         std::none_of(cycles.begin(), cycles.end(), [&](const GoalEvidence &cycle) {
           return std::abs(cycle.estimate) > std::abs(now.estimate);
         });
}

/// At most 1.
double shrinkage(double earlier, double later) {
  return later < earlier ? later / earlier : later > 0 ? 1 : 0;
}

/// The change in G(u+).
double surprise(const GoalEvidence &before, const GoalEvidence &now) {
  return std::abs(now.value + now.estimate - before.value - before.estimate);
}

/// Whether the mesh has just come to resolve the problem, and the goal has moved as was foretold.
/// The error then falls steeply for a reason, as when a wave first gets through.
bool breaks_through(const GoalEvidence &before, const GoalEvidence &now) {
  return !before.is_resolved && before.stalled == 0 &&
         surprise(before, now) < 0.05 * std::abs(now.value - before.value);
}

/// A size that falls by far more than the goal moves, or while the cells' shares do not, falls by
/// chance. And until those shares fall, no second mesh has tried how well they cancel.
double least_size(const GoalEvidence &before, const GoalEvidence &now) {
  const double gross_left = shrinkage(before.gross, now.gross);
  return std::max({0.75 * (size(before) - 3 * std::abs(now.value - before.value)),
                   0.25 * size(before) * gross_left, gross_left > 0.8 ? 0.05 * now.gross : 0});
}

/// The change in G(u+) from the cycle before shows the error that this had then. It has shrunk
/// since, though not by all that the estimate has, which can pass through zero by chance.
double drift(const GoalEvidence &before, const GoalEvidence &now) {
  return surprise(before, now) * std::clamp(std::max(4 * shrinkage(size(before), size(now)),
                                                     2 * shrinkage(before.gross, now.gross)),
                                            0.1, 1.0);
}

} // namespace

std::optional<double> goal_bound(const std::vector<GoalEvidence> &cycles) {
  if (!are_enough(cycles) || !cycles.back().is_estimated || !cycles.back().is_resolved ||
      has_stalled_lately(cycles) || shows_no_progress(cycles) || is_still_emerging(cycles))
    return std::nullopt;
  const double factor = std::max(1.0, shortfall(cycles));
  if (factor > 10)
    return std::nullopt;
  const GoalEvidence &now = cycles.back();
  const double own = margin(now, factor) * factor * size(now);
  if (cycles.size() == 1)
    return own + now.doubt + now.noise;
  const GoalEvidence &before = cycles[cycles.size() - 2];
  // A ± that falls more than twice as fast as the cells' bounds does so by chance.
  if (now.shows_its_rate)
    return std::max(own, size(before) * shrinkage(before.gross, now.gross)) + now.doubt + now.noise;
  if (breaks_through(before, now))
    return own + 0.05 * surprise(before, now) + now.doubt + now.noise;
  return std::max(own, 2 * least_size(before, now)) + drift(before, now) + now.doubt + now.noise;
}

bool rests_on_guesses(const std::vector<GoalEvidence> &cycles) {
  return are_enough(cycles) &&
         (is_stalled(cycles, cycles.size() - 1) || cycles.back().doubt > size(cycles.back()));
}

} // namespace dpgstar
