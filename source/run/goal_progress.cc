#include "run/goal_progress.h"

#include "error_bar/goal_bound.h"
#include "formulas/vocabulary.h"

#include <algorithm>
#include <cmath>

namespace dpgstar {
namespace {

/// Of the operands, if all have one.
template <typename Get>
std::optional<DenseVector> of_operands(const std::vector<NamedGoal> &goals,
                                       const GoalCombination &combination,
                                       const CycleRecord &record, const Get &get) {
  DenseVector numbers(combination.operands().size());
  for (Index i = 0; i < numbers.size(); ++i) {
    const std::optional<double> number = get(goals[combination.operands()[i]], record);
    if (!number)
      return std::nullopt;
    numbers[i] = *number;
  }
  return numbers;
}

/// Of a combination, whose operands have these values.
void add_slope(const RunSetup &setup, const NamedGoal &goal, const DenseVector &values,
               const Varied &varied, CycleRecord &record) {
  const auto slope_of = [&](const NamedGoal &operand, const CycleRecord &known) {
    return known.extra(operand.column_for(varied.name));
  };
  if (const auto slopes = of_operands(setup.goals(), goal.combination.value(), record, slope_of))
    if (const std::optional<double> slope = goal.combination->slope(
            find_constant(setup.problem.symbols, varied.name, varied.entry), values, *slopes))
      record.extras[goal.column_for(varied.name)] = *slope;
}

std::string met_in(const NamedGoal &goal, const GoalTolerance &tolerance,
                   const CycleRecord &record) {
  const std::optional<double> bound = bound_of(goal, record);
  return bound ? tolerance.met_by(value_of(goal, record).value(), *bound) : "";
}

/// While the marking serves other goals, this one's error stands still, and so looks like one that
/// fails to fall. But its last ± still holds, widened by the goal's move, unless this cycle's own
/// estimate says otherwise.
std::optional<double> carried_bound(const NamedGoal &goal, const GoalTolerance &tolerance,
                                    const LoopState &state) {
  const std::vector<GoalEvidence> &evidence = evidence_of(goal, state);
  if (evidence.size() < 2 || !evidence.back().is_estimated || !evidence.back().is_resolved)
    return std::nullopt;
  const CycleRecord &before = state.cycles.back();
  const std::optional<double> earlier = bound_of(goal, before);
  if (!earlier || (tolerance.is_set() && met_in(goal, tolerance, before).empty()))
    return std::nullopt;
  const GoalEvidence &now = evidence.back();
  return std::max(*earlier + std::abs(now.value - value_of(goal, before).value()),
                  2 * (std::abs(now.estimate) + now.unseen) + now.doubt + now.of_model + now.noise);
}

/// The distance from the goal to the farther end of its guaranteed interval.
std::optional<double> proved_bound(const NamedGoal &goal, const CycleRecord &record) {
  const std::optional<double> lower = record.extra(goal.lower_column());
  const std::optional<double> upper = record.extra(goal.upper_column());
  if (!lower || !upper)
    return std::nullopt;
  const double value = value_of(goal, record).value();
  return std::max(*upper - value, value - *lower);
}

std::size_t best_cycle(const NamedGoal &goal, const std::vector<CycleRecord> &cycles) {
  const auto bound = [&](std::size_t c) { return bound_of(goal, cycles[c]).value_or(HUGE_VAL); };
  std::size_t best = cycles.size() - 1;
  for (std::size_t c = best; c-- > 0;)
    if (bound(c) < bound(best))
      best = c;
  return best;
}

/// Whether the doubt of the model is most of the ±, and leaves the rest no room in the tolerance.
bool is_limited_by_model(const NamedGoal &goal, const GoalTolerance &tolerance,
                         const LoopState &state) {
  const std::vector<GoalEvidence> &evidence = evidence_of(goal, state);
  const std::optional<double> bound = bound_of(goal, state.cycles.back());
  return bound && !evidence.empty() && evidence.back().of_model > 0.8 * *bound &&
         tolerance.met_by(evidence.back().value, 1.2 * evidence.back().of_model).empty();
}

Obstacle obstacle_of(const NamedGoal &goal, const GoalTolerance &tolerance,
                     const LoopState &state) {
  if (is_limited_by_model(goal, tolerance, state))
    return Obstacle::model;
  const std::vector<GoalEvidence> &evidence = evidence_of(goal, state);
  std::vector<std::optional<double>> bounds;
  for (std::size_t back = evidence.size(); back > 0; --back)
    bounds.push_back(bound_of(goal, state.cycles[state.cycles.size() - back]));
  return find_obstacle(evidence, bounds);
}

/// The operands that keep a combination from a better ±, each with its part of that. While there is
/// none, they are those without one, or else all.
std::map<int, double> culprits_of(const std::vector<NamedGoal> &goals,
                                  const GoalCombination &combination, const CycleRecord &record) {
  const std::vector<int> &operands = combination.operands();
  std::map<int, double> parts;
  for (const int g : operands)
    if (!bound_of(goals[g], record))
      parts[g] = 1;
  if (!parts.empty())
    return parts;
  const DenseVector values = of_operands(goals, combination, record, value_of).value();
  const DenseVector bounds = of_operands(goals, combination, record, bound_of).value();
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

Obstacle obstacle_of(const std::vector<NamedGoal> &goals, const NamedGoal &goal,
                     const CycleRecord &record, const std::vector<Obstacle> &others) {
  for (const int g : goal.combination->operands())
    if (others[g] == Obstacle::divergence)
      return Obstacle::divergence;
  for (const auto &[g, part] : culprits_of(goals, *goal.combination, record))
    if (others[g] == Obstacle::none)
      return Obstacle::none;
  for (const auto &[g, part] : culprits_of(goals, *goal.combination, record))
    if (others[g] == Obstacle::model)
      return Obstacle::model;
  const std::optional<double> bound = bound_of(goal, record);
  return bound && *bound >= std::abs(*value_of(goal, record)) ? Obstacle::zero_goal
                                                              : Obstacle::round_off;
}

/// The ± over what the tolerance allows, or infinite while that is not known.
double distance(const NamedGoal &goal, const GoalTolerance &tolerance, const CycleRecord &record) {
  const std::optional<double> bound = bound_of(goal, record);
  const double allowed = std::max(
      tolerance.absolute, tolerance.relative * std::abs(value_of(goal, record).value_or(0)));
  return bound && allowed > 0 ? std::max(*bound / allowed, 1.0) : HUGE_VAL;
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
      distances[g] = distance(goals[g], setup.tolerances[g], record);
  for (std::size_t g = goals.size(); g-- > 0;)
    if (goals[g].combination && distances[g] > 0) {
      for (const auto &[operand, part] : culprits_of(goals, *goals[g].combination, record))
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

std::optional<double> value_of(const NamedGoal &goal, const CycleRecord &record) {
  return goal.is_unnamed() ? record.goal : record.extra(goal.column);
}

std::optional<double> bound_of(const NamedGoal &goal, const CycleRecord &record) {
  return goal.is_unnamed() ? record.goal_bound : record.extra(goal.column + "_bound");
}

const std::vector<GoalEvidence> &evidence_of(const NamedGoal &goal, const LoopState &state) {
  static const std::vector<GoalEvidence> none;
  const auto found = state.named_evidence.find(goal.name);
  return goal.is_unnamed()                     ? state.evidence
         : found != state.named_evidence.end() ? found->second
                                               : none;
}

void add_bounds(const RunSetup &setup, const LoopState &state, CycleRecord &record) {
  const std::vector<NamedGoal> &goals = setup.goals();
  const auto set = [&](const NamedGoal &goal, std::optional<double> &of_unnamed, const char *suffix,
                       const std::optional<double> &number) {
    if (goal.is_unnamed())
      of_unnamed = number;
    else if (number)
      record.extras[goal.column + suffix] = *number;
  };
  for (std::size_t g = 0; g < goals.size(); ++g) {
    std::optional<double> bound = setup.is_guaranteed() ? proved_bound(goals[g], record)
                                                        : goal_bound(evidence_of(goals[g], state));
    if (goals.size() > 1 && setup.has_tolerance() && !setup.is_guaranteed())
      if (const std::optional<double> carried = carried_bound(goals[g], setup.tolerances[g], state))
        bound = std::min(*carried, bound.value_or(HUGE_VAL));
    set(goals[g], record.goal_bound, "_bound", bound);
  }
  for (const NamedGoal &goal : goals) {
    if (const std::optional<GoalCombination> &combination = goal.combination)
      if (const auto values = of_operands(goals, *combination, record, value_of)) {
        set(goal, record.goal, "", combination->value(*values));
        if (const auto bounds = of_operands(goals, *combination, record, bound_of))
          set(goal, record.goal_bound, "_bound", combination->bound(*values, *bounds));
        for (const Varied &varied : goal.sensitivities)
          add_slope(setup, goal, *values, varied, record);
      }
    if (const std::optional<double> value = value_of(goal, record); value && goal.exact_value)
      set(goal, record.goal_error, "_error", *goal.exact_value - *value);
  }
}

std::vector<GoalProgress> progress_of(const RunSetup &setup, const LoopState &state) {
  const std::vector<NamedGoal> &goals = setup.goals();
  const CycleRecord &last = state.cycles.back();
  std::vector<Obstacle> obstacles(goals.size());
  for (std::size_t g = 0; g < goals.size(); ++g)
    obstacles[g] = obstacle_of(goals[g], setup.tolerances[g], state);
  std::vector<GoalProgress> progress;
  for (std::size_t g = 0; g < goals.size(); ++g) {
    if (goals[g].combination)
      obstacles[g] = obstacle_of(goals, goals[g], last, obstacles);
    const GoalTolerance &tolerance = setup.tolerances[g];
    GoalProgress &now = progress.emplace_back(
        GoalProgress{met_in(goals[g], tolerance, last), obstacles[g], state.cycles.size() - 1});
    // An absolute tolerance may yet be reached, but for a combination of goals that have ended.
    if (now.obstacle == Obstacle::zero_goal && (tolerance.absolute > 0 || tolerance.relative == 0))
      now.obstacle = goals[g].combination ? Obstacle::round_off : Obstacle::none;
    if (!now.met.empty())
      now.obstacle = Obstacle::none;
    if (now.obstacle == Obstacle::round_off)
      now.answer = best_cycle(goals[g], state.cycles);
  }
  share_the_marking(setup, last, obstacles, progress);
  return progress;
}

} // namespace dpgstar
