#include "run/goal_progress.h"

#include "error_bar/goal_bound.h"
#include "formulas/vocabulary.h"

#include <algorithm>
#include <cmath>

namespace dpgstar {
namespace {

/// Of the operands, if all have one.
template <typename Get>
std::optional<DenseVector> of_operands(const GoalCombination &combination,
                                       const std::vector<GoalRecord> &records, const Get &get) {
  DenseVector numbers(combination.operands().size());
  for (Index i = 0; i < numbers.size(); ++i) {
    const std::optional<double> number = std::invoke(get, records[combination.operands()[i]]);
    if (!number)
      return std::nullopt;
    numbers[i] = *number;
  }
  return numbers;
}

void combine(const RunSetup &setup, std::size_t g, std::vector<GoalRecord> &records) {
  const GoalCombination &combination = setup.goals()[g].combination.value();
  const auto values = of_operands(combination, records, &GoalRecord::value);
  if (!values)
    return;
  records[g].value = combination.value(*values);
  if (const auto bounds = of_operands(combination, records, &GoalRecord::bound))
    records[g].bound = combination.bound(*values, *bounds);
  for (const Varied &varied : setup.goals()[g].sensitivities) {
    const auto slope_of = [&](const GoalRecord &operand) {
      const auto found = operand.derivatives.find(varied.name);
      return found != operand.derivatives.end() ? std::optional(found->second) : std::nullopt;
    };
    if (const auto slopes = of_operands(combination, records, slope_of))
      if (const std::optional<double> slope = combination.slope(
              find_constant(setup.problem.symbols, varied.name, varied.entry), *values, *slopes))
        records[g].derivatives[varied.name] = *slope;
  }
}

std::string met_in(const GoalRecord &goal, const GoalTolerance &tolerance) {
  return goal.bound ? tolerance.met_by(goal.value.value(), *goal.bound) : "";
}

/// While the marking serves other goals, this one's error stands still, and so looks like one that
/// fails to fall. But its last ± still holds, widened by the goal's move, unless this cycle's own
/// estimate says otherwise.
std::optional<double> carried_bound(const GoalRecord &before, const GoalTolerance &tolerance,
                                    const std::vector<GoalEvidence> &evidence) {
  if (evidence.size() < 2 || !evidence.back().is_estimated || !evidence.back().is_resolved ||
      !before.bound || (tolerance.is_set() && met_in(before, tolerance).empty()))
    return std::nullopt;
  const GoalEvidence &now = evidence.back();
  return std::max(*before.bound + std::abs(now.value - before.value.value()),
                  2 * (std::abs(now.estimate) + now.unseen) + now.beyond_orders());
}

/// Answers with G(u+), if that has the smaller ±.
void prefer_better_goal(const std::vector<GoalEvidence> &evidence, GoalRecord &goal) {
  const std::optional<double> bound = bound_of_better_goal(evidence);
  if (!bound || !(*bound < goal.bound.value_or(HUGE_VAL)))
    return;
  goal.bound = bound;
  goal.estimate = evidence.back().left;
  for (std::optional<double> *value : {&goal.value, &goal.dual_value})
    if (*value)
      **value += evidence.back().estimate;
}

/// The distance from the goal to the farther end of its guaranteed interval.
std::optional<double> proved_bound(const GoalRecord &goal) {
  if (!goal.lower || !goal.upper)
    return std::nullopt;
  return std::max(*goal.upper - goal.value.value(), goal.value.value() - *goal.lower);
}

std::size_t best_cycle(std::size_t g, const std::vector<CycleRecord> &cycles) {
  const auto bound = [&](std::size_t c) { return cycles[c].goals[g].bound.value_or(HUGE_VAL); };
  std::size_t best = cycles.size() - 1;
  for (std::size_t c = best; c-- > 0;)
    if (bound(c) < bound(best))
      best = c;
  return best;
}

Obstacle obstacle_of(std::size_t g, const GoalTolerance &tolerance, const LoopState &state) {
  const GoalRecord &goal = state.cycles.back().goals[g];
  const std::vector<GoalEvidence> &evidence = evidence_of(goal.name, state);
  // The doubt of the model is most of the ±, and leaves the rest no room in the tolerance.
  if (goal.bound && !evidence.empty() && evidence.back().of_model > 0.8 * *goal.bound &&
      tolerance.met_by(evidence.back().value, 1.2 * evidence.back().of_model).empty())
    return Obstacle::model;
  std::vector<std::optional<double>> bounds;
  for (std::size_t back = evidence.size(); back > 0; --back)
    bounds.push_back(state.cycles[state.cycles.size() - back].goals[g].bound);
  return find_obstacle(evidence, bounds);
}

/// The operands that keep a combination from a better ±, each with its part of that. While there is
/// none, they are those without one, or else all.
std::map<int, double> culprits_of(const GoalCombination &combination,
                                  const std::vector<GoalRecord> &records) {
  const std::vector<int> &operands = combination.operands();
  std::map<int, double> parts;
  for (const int g : operands)
    if (!records[g].bound)
      parts[g] = 1;
  if (!parts.empty())
    return parts;
  const DenseVector values = of_operands(combination, records, &GoalRecord::value).value();
  const DenseVector bounds = of_operands(combination, records, &GoalRecord::bound).value();
  DenseVector sizes(bounds.size());
  for (Index i = 0; i < sizes.size(); ++i)
    sizes[i] =
        combination.bound(values, bounds[i] * DenseVector::Unit(sizes.size(), i)).value_or(0);
  const bool is_known = combination.bound(values, bounds) && sizes.maxCoeff() > 0;
  for (Index i = 0; i < sizes.size(); ++i)
    if (const double part = is_known ? sizes[i] / sizes.maxCoeff() : 1; part > 0.1)
      parts[operands[i]] = part;
  return parts;
}

Obstacle obstacle_of(const GoalCombination &combination, const GoalRecord &goal,
                     const std::vector<GoalRecord> &records, const std::vector<Obstacle> &others) {
  for (const int g : combination.operands())
    if (others[g] == Obstacle::divergence)
      return Obstacle::divergence;
  for (const Obstacle obstacle : {Obstacle::none, Obstacle::model})
    for (const auto &[g, part] : culprits_of(combination, records))
      if (others[g] == obstacle)
        return obstacle;
  return goal.bound && *goal.bound >= std::abs(goal.value.value()) ? Obstacle::zero_goal
                                                                   : Obstacle::round_off;
}

/// The ± over what the tolerance allows, or infinite while that is not known.
double distance(const GoalRecord &goal, const GoalTolerance &tolerance) {
  const double allowed = tolerance.allowed_at(goal.value.value_or(0));
  return goal.bound && allowed > 0 ? std::max(*goal.bound / allowed, 1.0) : HUGE_VAL;
}

/// The goal that is furthest from its tolerance counts most, but each that falls short must gain
/// enough to show that it converges.
void share_the_marking(const RunSetup &setup, const CycleRecord &record,
                       const std::vector<Obstacle> &obstacles,
                       std::vector<GoalProgress> &progress) {
  const std::vector<NamedGoal> &goals = setup.goals();
  std::vector<double> distances(goals.size());
  for (std::size_t g = 0; g < goals.size(); ++g)
    if (setup.tolerances[g].is_set() && progress[g].met.empty() &&
        progress[g].obstacle == Obstacle::none)
      distances[g] = distance(record.goals[g], setup.tolerances[g]);
  for (std::size_t g = goals.size(); g-- > 0;)
    if (goals[g].combination && distances[g] > 0) {
      for (const auto &[operand, part] : culprits_of(*goals[g].combination, record.goals))
        if (obstacles[operand] == Obstacle::none)
          distances[operand] = std::max(distances[operand], part * distances[g]);
      distances[g] = 0;
    }
  double furthest = 0;
  for (const double each : distances)
    furthest = std::max(furthest, std::isfinite(each) ? each : 0);
  const bool serves_all =
      std::all_of(distances.begin(), distances.end(), [](double each) { return each == 0; });
  for (std::size_t g = 0; g < goals.size(); ++g)
    if (goals[g].functional && (serves_all || distances[g] > 0))
      progress[g].share = serves_all || distances[g] >= furthest
                              ? 1
                              : std::max(0.25, std::sqrt(distances[g] / furthest));
}

} // namespace

const std::vector<GoalEvidence> &evidence_of(const std::string &goal, const LoopState &state) {
  static const std::vector<GoalEvidence> none;
  const auto found = state.evidence.find(goal);
  return found != state.evidence.end() ? found->second : none;
}

void add_bounds(const RunSetup &setup, const LoopState &state, CycleRecord &record) {
  const std::vector<NamedGoal> &goals = setup.goals();
  for (std::size_t g = 0; g < goals.size(); ++g) {
    GoalRecord &goal = record.goals[g];
    const std::vector<GoalEvidence> &evidence = evidence_of(goal.name, state);
    goal.bound = setup.is_guaranteed() ? proved_bound(goal) : goal_bound(evidence);
    if (goals.size() > 1 && setup.has_tolerance() && !setup.is_guaranteed() &&
        !state.cycles.empty())
      if (const std::optional<double> carried =
              carried_bound(state.cycles.back().goals[g], setup.tolerances[g], evidence))
        goal.bound = std::min(*carried, goal.bound.value_or(HUGE_VAL));
    // Without a tolerance, a study is of the orders that the user has named.
    if (setup.has_tolerance() && !setup.is_guaranteed())
      prefer_better_goal(evidence, goal);
  }
  for (std::size_t g = 0; g < goals.size(); ++g) {
    if (goals[g].combination)
      combine(setup, g, record.goals);
    if (GoalRecord &goal = record.goals[g]; goal.value && goals[g].exact_value)
      goal.error = *goals[g].exact_value - *goal.value;
  }
}

std::vector<GoalProgress> progress_of(const RunSetup &setup, const LoopState &state) {
  const std::vector<NamedGoal> &goals = setup.goals();
  const CycleRecord &last = state.cycles.back();
  std::vector<Obstacle> obstacles(goals.size());
  for (std::size_t g = 0; g < goals.size(); ++g)
    obstacles[g] = obstacle_of(g, setup.tolerances[g], state);
  std::vector<GoalProgress> progress;
  for (std::size_t g = 0; g < goals.size(); ++g) {
    if (goals[g].combination)
      obstacles[g] = obstacle_of(*goals[g].combination, last.goals[g], last.goals, obstacles);
    const GoalTolerance &tolerance = setup.tolerances[g];
    GoalProgress &now = progress.emplace_back(
        GoalProgress{met_in(last.goals[g], tolerance), obstacles[g], state.cycles.size() - 1});
    // An absolute tolerance may yet be reached, but for a combination of goals that have ended.
    if (now.obstacle == Obstacle::zero_goal && (tolerance.absolute > 0 || tolerance.relative == 0))
      now.obstacle = goals[g].combination ? Obstacle::round_off : Obstacle::none;
    if (!now.met.empty())
      now.obstacle = Obstacle::none;
    if (now.obstacle == Obstacle::round_off)
      now.answer = best_cycle(g, state.cycles);
  }
  share_the_marking(setup, last, obstacles, progress);
  return progress;
}

} // namespace dpgstar
