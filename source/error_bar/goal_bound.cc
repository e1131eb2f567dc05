#include "error_bar/goal_bound.h"

#include <algorithm>
#include <array>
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
  return is_stalled(cycles, last) || is_stalled(cycles, last - 1) || is_stalled(cycles, last - 2);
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

/// Whether the goal has moved, while no cycle's error was much above the last one's.
bool shows_no_progress(const std::vector<GoalEvidence> &cycles) {
  const GoalEvidence &now = cycles.back();
  return std::abs(now.value - cycles[0].value) > 0.1 * size(now) + now.doubt + 10 * now.noise &&
         std::none_of(cycles.begin(), cycles.end(), [&](const GoalEvidence &cycle) {
           return 0.9 * (size(cycle) + cycle.doubt) > size(now);
         });
}

/// At most 1.
double shrinkage(double earlier, double later) {
  return later < earlier ? later / earlier : later > 0 ? 1 : 0;
}

/// A size falls by chance if it falls by far more than the goal moves. And until the cells' shares
/// fall, no second mesh has tried how well they cancel.
double least_size(const GoalEvidence &before, const GoalEvidence &now) {
  return std::max(0.75 * (size(before) - 3 * std::abs(now.value - before.value)),
                  shrinkage(before.gross, now.gross) > 0.8 ? 0.05 * now.gross : 0);
}

/// The change in G(u+) from the cycle before shows the error that this had then. It has shrunk
/// since, though not by all that the estimate has, which can pass through zero by chance.
double drift(const GoalEvidence &before, const GoalEvidence &now) {
  return std::abs(now.value + now.estimate - before.value - before.estimate) *
         std::clamp(std::max(4 * shrinkage(size(before), size(now)),
                             2 * shrinkage(before.gross, now.gross)),
                    0.1, 1.0);
}

struct Veto {
  /// It ends the sentence "There is no ± yet: ...".
  const char *cause;
  bool (*applies)(const std::vector<GoalEvidence> &);
};

/// Each may count on those before it.
constexpr std::array vetoes{
    Veto{"the cycles so far are too few to show that the goal converges",
         [](const auto &cycles) { return !are_enough(cycles); }},
    Veto{"the error has not been estimated",
         [](const auto &cycles) { return !cycles.back().is_estimated; }},
    Veto{"the mesh does not resolve the problem",
         [](const auto &cycles) { return !cycles.back().is_resolved; }},
    Veto{"some cells' residuals do not fall with the order", has_stalled_lately},
    Veto{"the goal moves far more than its estimates foretell",
         [](const auto &cycles) { return shortfall(cycles) > 10; }},
    Veto{"the estimated error has not yet begun to fall", shows_no_progress}};

} // namespace

const char *veto_of(const std::vector<GoalEvidence> &cycles) {
  for (const Veto &veto : vetoes)
    if (veto.applies(cycles))
      return veto.cause;
  return nullptr;
}

std::optional<double> goal_bound(const std::vector<GoalEvidence> &cycles) {
  if (veto_of(cycles) != nullptr)
    return std::nullopt;
  const double factor = std::max(1.0, shortfall(cycles));
  const GoalEvidence &now = cycles.back();
  const double own = margin(now, factor) * factor * size(now);
  const double added = now.beyond_orders();
  if (cycles.size() == 1)
    return own + added;
  const GoalEvidence &before = cycles[cycles.size() - 2];
  // A ± that falls more than twice as fast as the cells' bounds does so by chance.
  const double least = std::max(own, size(before) * shrinkage(before.gross, now.gross));
  if (now.shows_its_rate)
    return least + added;
  return std::max(least, 2 * least_size(before, now)) + drift(before, now) + added;
}

std::optional<double> bound_of_better_goal(const std::vector<GoalEvidence> &cycles) {
  constexpr double slowest_gain = 1.0 / 3;
  if (cycles.empty())
    return std::nullopt;
  const GoalEvidence &now = cycles.back();
  if (!now.is_estimated || !now.is_resolved || !(now.gain < slowest_gain) ||
      is_stalled(cycles, cycles.size() - 1) || shortfall(cycles) > 10)
    return std::nullopt;
  // What is left in the cells need not cancel as their shares of the estimate do. And a smooth part
  // can make the residual fall fast, while the goal hangs on a singular one.
  const double own = now.unseen + now.gain * now.gross + std::abs(now.estimate) / 4;
  return 2 * std::max(1.0, shortfall(cycles)) * own + now.beyond_orders() +
         (cycles.size() > 1 ? drift(cycles[cycles.size() - 2], now) : 0);
}

bool rests_on_guesses(const std::vector<GoalEvidence> &cycles) {
  return are_enough(cycles) &&
         (is_stalled(cycles, cycles.size() - 1) || cycles.back().doubt > size(cycles.back()));
}

} // namespace dpgstar
