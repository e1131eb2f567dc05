#include "adaptivity/stopping.h"

#include "base/assertion.h"
#include "base/text.h"

#include <algorithm>
#include <cmath>

namespace dpgstar {
namespace {

/// Whether the goal's steps have not shrunk while the worst cell did, by this many levels.
bool diverges(const std::vector<GoalEvidence> &cycles, int levels) {
  const GoalEvidence &now = cycles.back();
  // The last cycle before the worst cell first came within so many levels of its present size.
  const auto earlier = [&](int by) {
    return std::make_reverse_iterator(
        std::find_if(cycles.begin(), cycles.end(), [&](const GoalEvidence &cycle) {
          return cycle.place_size <= 0.9 * std::ldexp(now.place_size, by);
        }));
  };
  const auto first = earlier(levels);
  const auto middle = earlier(levels / 2);
  if (first == cycles.rend() || first == middle)
    return false;
  const auto pace = [](const GoalEvidence &from, const GoalEvidence &to) {
    return (to.value - from.value) / std::log2(from.place_size / to.place_size);
  };
  const double late = pace(*middle, now);
  if (!(late / pace(*first, *middle) > 0.9))
    return false;
  if (now.is_estimated)
    return std::abs(late) > 100 * now.noise &&
           std::abs(now.estimate) > 0.7 * std::abs(first->estimate);
  return std::abs(now.value - middle->value) > 0.02 * std::abs(now.value);
}

} // namespace

void GoalTolerance::declare(Declarations &declarations) {
  declarations.insert(
      declarations.end(),
      {{"Adaptivity/Tolerance", "0", Pattern::real(0, HUGE_VAL),
        "Absolute, on the goal: the run stops once its ± is below this. 0 for none."},
       {"Adaptivity/Relative tolerance", "0", Pattern::real(0, 1),
        "The same, as a share of the goal's size. With Tolerance too, either one suffices. It lets "
        "dpgstar choose Order and the entries of Adaptivity that are left out."}});
}

void StoppingRule::declare(Declarations &declarations) {
  declarations.insert(
      declarations.end(),
      {{"Adaptivity/Cycles", "12", Pattern::integer(0, 10000), "At most this many refinements."},
       {"Adaptivity/Maximum dofs", "1e6", Pattern::real(0, 2e9),
        "The run stops after the first cycle with more. With a Relative tolerance, memory is the "
        "only limit unless this is given."}});
  GoalTolerance::declare(declarations);
}

StoppingRule StoppingRule::read(const Parameters &parameters) {
  return {GoalTolerance::read(parameters), parameters["Adaptivity/Cycles"].integer(),
          parameters["Adaptivity/Maximum dofs"].real()};
}

GoalTolerance GoalTolerance::read(const Parameters &parameters, const std::string &section) {
  return {parameters[section + "Tolerance"].real(),
          parameters[section + "Relative tolerance"].real()};
}

std::string GoalTolerance::met_by(double value, double bound) const {
  if (absolute > 0 && bound <= absolute)
    return GoalTolerance{absolute, 0}.text();
  // Against the least size that the true goal can have.
  if (relative > 0 && bound < relative * (std::abs(value) - bound))
    return GoalTolerance{0, relative}.text();
  return "";
}

std::string GoalTolerance::text() const {
  std::vector<std::string> parts;
  if (absolute > 0)
    parts.push_back(formatted("Tolerance = %g", absolute));
  if (relative > 0)
    parts.push_back(formatted("Relative tolerance = %g", relative));
  return join(parts, " or ");
}

bool may_diverge(const std::vector<GoalEvidence> &cycles) {
  return !cycles.empty() && cycles.back().place_size < 2e-2 && diverges(cycles, 4);
}

Obstacle find_obstacle(const std::vector<GoalEvidence> &cycles,
                       const std::vector<std::optional<double>> &bounds) {
  DPGSTAR_ASSERT(bounds.size() == cycles.size(),
                 "each cycle with evidence has a bound, or the lack of one");
  if (cycles.size() < 3)
    return Obstacle::none;
  // A peak or a layer looks the same until the cells are as small as it is.
  if (cycles.back().place_size < 1e-5 && diverges(cycles, 8))
    return Obstacle::divergence;
  if (!cycles.back().is_estimated)
    return Obstacle::none;

  const auto last_three = [&](const auto &holds) {
    return std::all_of(cycles.end() - 3, cycles.end(), holds);
  };
  if (last_three([](const GoalEvidence &cycle) {
        return cycle.is_resolved && cycle.doubt <= cycle.noise &&
               std::abs(cycle.value) + std::abs(cycle.estimate) <= 2 * cycle.noise;
      }) &&
      bounds.back() && std::none_of(bounds.begin(), bounds.end(), [&](const auto &bound) {
        return bound && *bound < std::abs(cycles[&bound - bounds.data()].value);
      }))
    return Obstacle::zero_goal;

  const auto least = [](auto begin, auto end) {
    double value = HUGE_VAL;
    for (; begin != end; ++begin)
      value = std::min(value, begin->value_or(HUGE_VAL));
    return value;
  };
  const double best = least(bounds.begin(), bounds.end());
  const bool has_stalled = best > 0.7 * least(bounds.begin(), bounds.end() - 3);
  return has_stalled &&
                 last_three([&](const GoalEvidence &cycle) { return cycle.noise > best / 4; })
             ? Obstacle::round_off
             : Obstacle::none;
}

std::string goal_statement(double value, double bound, const std::string &name) {
  if (bound == 0)
    return name + " = " + exact_text(value) + " ± 0";
  const double exponent = std::floor(std::log10(bound));
  const double unit = std::pow(10, exponent);
  const auto rounded_up = [&](double size) { return std::ceil(size / unit * (1 - 1e-12)); };
  int digits =
      static_cast<int>(std::clamp(std::floor(std::log10(std::abs(value))) - exponent, 1.0, 16.0));
  // Beyond these sizes, the zeros would have to be counted.
  const int magnitude = static_cast<int>(std::floor(std::log10(std::max(std::abs(value), 1e-300))));
  const bool is_plain = magnitude >= -3 && magnitude < 6;
  const auto with_decimals = [](int decimals, const char *kind, double number) {
    return formatted(("%." + std::to_string(std::max(decimals, 0)) + kind).c_str(), number);
  };
  const auto shown = [&] {
    return is_plain ? with_decimals(digits - magnitude, "f", value)
                    : with_decimals(digits, "e", value);
  };
  // The ± must cover the rounding of the goal too. More digits keep that from raising it.
  while (digits < 16 &&
         rounded_up(bound + std::abs(std::stod(shown()) - value)) > rounded_up(bound))
    ++digits;
  const double rounded = rounded_up(bound) * unit;
  const int decimals = -static_cast<int>(exponent) - (rounded_up(bound) == 10 ? 1 : 0);
  return name + " = " + shown() + " ± " +
         (is_plain && decimals <= 4 && decimals > -6 ? with_decimals(decimals, "f", rounded)
                                                     : formatted("%.0e", rounded));
}

} // namespace dpgstar
