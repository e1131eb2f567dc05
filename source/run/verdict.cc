#include "run/verdict.h"

#include "base/assertion.h"
#include "base/text.h"
#include "error_bar/goal_bound.h"

#include <cmath>

namespace dpgstar {
namespace {

std::string limit_reached(const RunSetup &setup, const LoopState &state) {
  const StoppingRule &rule = setup.stopping;
  if (state.cycles.back().cycle >= rule.cycles)
    return "reached Cycles = " + std::to_string(rule.cycles);
  if (state.cycles.back().dofs > rule.maximum_dofs)
    return "passed Maximum dofs = " + grouped(rule.maximum_dofs);
  if (!state.refines)
    return "found no cell that can be refined further";
  // A run without a tolerance has asked for its cycles, and fails if it cannot have them.
  if (state.memory_shortage.empty() || !setup.has_tolerance())
    return "";
  const double limit = setup.solver.memory_limit;
  return "reached the end of its memory (Solver/Memory limit = " +
         (limit > 0 ? formatted("%g", limit / 1e9) : "0, so all that is free") +
         "): " + state.memory_shortage;
}

std::string as_conclusion(Obstacle obstacle) {
  return obstacle == Obstacle::divergence  ? "found a goal that seems not to exist"
         : obstacle == Obstacle::round_off ? "met the limit that round-off sets"
         : obstacle == Obstacle::zero_goal ? "found a goal that is zero"
         : obstacle == Obstacle::model     ? "met a limit that no refinement lifts"
                                           : "";
}

/// The centre of a small cell, to the digits that its size leaves.
std::string place_text(const CoarseMesh &mesh, const GoalEvidence &evidence) {
  const double size = evidence.place_size * mesh.shortest_side();
  const double unit = std::pow(10, std::ceil(std::log10(2 * size)));
  const Position rounded = (evidence.place / unit).array().round() * unit + 0.0;
  return point_text(evidence.place_size < 0.01 ? rounded : evidence.place, mesh.dim());
}

std::string model_warning(const Problem &problem, const GoalEvidence &evidence) {
  const CoarseMesh &mesh = problem.mesh;
  const std::string start =
      "The ± is mostly from near " + point_text(evidence.model_place, mesh.dim());
  const std::string advice = problem.equation->regularization_advice();
  if (mesh.gaps.empty())
    return start + ". " + advice;
  return start +
         ", where the mesh leaves the true shape open. Give that by Mesh/Circles or Mesh/Surfaces, "
         "or mesh it more finely or in order 2. If the elements are the shape that is meant, set "
         "Mesh/Curved boundaries = as meshed." +
         (advice.empty() ? "" : " " + advice);
}

std::string warning_for(std::size_t g, const RunSetup &setup, const LoopState &state,
                        const GoalProgress &outcome) {
  const CoarseMesh &mesh = setup.problem.mesh;
  const std::vector<GoalEvidence> &evidence = evidence_of(setup.goals()[g].name, state);
  if (!outcome.met.empty() || evidence.empty())
    return "";
  const GoalEvidence &now = evidence.back();
  if (outcome.obstacle == Obstacle::divergence)
    return "The goal seems not to exist: it keeps moving at the same pace as the cells shrink "
           "near " +
           place_text(mesh, now) + ", down to a size of " +
           formatted("%.0e", now.place_size * mesh.shortest_side()) +
           ". If it has a limit, that shows only in still smaller cells. Ask for a mean around "
           "that place, or smooth the corner or the data.";
  if (outcome.obstacle == Obstacle::model)
    return model_warning(setup.problem, now);
  const CycleRecord &answer = state.cycles[outcome.answer];
  const std::optional<double> bound = answer.goals[g].bound;
  if (!bound && may_diverge(evidence))
    return "The goal has not settled as the cells shrank near " + place_text(mesh, now) +
           ". It seems not to exist, unless a layer or a peak there is finer than the cells.";
  if (!now.is_estimated)
    return now.noise > 1e-4 * std::abs(now.value)
               ? "Round-off has changed the solution by about " +
                     formatted("%.0e", now.noise / std::abs(now.value)) +
                     " of its size, so finer meshes are no better."
               : "";
  std::vector<std::string> sentences;
  if (outcome.obstacle == Obstacle::round_off)
    sentences.push_back(
        "Round-off sets the limit, so finer meshes are no better. The best is cycle " +
        std::to_string(answer.cycle) + ".");
  if (!bound && setup.is_guaranteed())
    sentences.emplace_back("There is no guaranteed ± yet: the mesh is too coarse for the "
                           "prescribed values, or for the reaction or the heat loss that holds u.");
  else if (const char *cause = veto_of(evidence); !bound)
    sentences.emplace_back(
        now.is_resolved ? "There is no ± yet: " +
                              std::string(cause != nullptr ? cause : "it was not estimated") + "."
                        : "There is no ± yet: the mesh does not resolve " +
                              std::string(now.unresolved) + ", so the goal may be far off.");
  else if (setup.tolerances[g].relative > 0 && *bound >= std::abs(answer.goals[g].value.value()))
    sentences.emplace_back(
        "The ± is larger than the goal. If the goal is zero, it cannot reach a Relative tolerance: "
        "give an absolute Tolerance.");
  return join(sentences, " ");
}

std::string warning_for_combination(std::size_t g, const RunSetup &setup, const LoopState &state,
                                    const GoalProgress &outcome) {
  const CycleRecord &answer = state.cycles[outcome.answer];
  if (outcome.obstacle == Obstacle::divergence)
    return "It names a goal that seems not to exist.";
  if (outcome.obstacle == Obstacle::zero_goal)
    return "It cannot be told from zero, so it needs an absolute Tolerance.";
  if (!answer.goals[g].bound && setup.method->task.asks_for(Feature::goal_error_estimate))
    return "There is no ± yet: a goal that it names has none, or the expression is not finite "
           "within theirs.";
  return outcome.obstacle == Obstacle::round_off
             ? "Round-off limits the goals that it names. The best is cycle " +
                   std::to_string(answer.cycle) + "."
             : "";
}

std::string answer_line(const GoalRecord &goal, Obstacle obstacle) {
  if (!goal.value)
    return goal.name + " is not finite";
  return goal.bound && obstacle != Obstacle::divergence
             ? goal_statement(*goal.value, *goal.bound, goal.name)
             : goal.name + " = " + formatted("%.10g", *goal.value);
}

/// Which kind of ± the closing lines have.
std::string kind_of_bound(const RunSetup &setup, const RunOutcome &outcome) {
  for (std::size_t g = 0; g < outcome.goals.size(); ++g)
    if (outcome.cycles[outcome.goals[g].answer].goals[g].bound &&
        outcome.goals[g].obstacle != Obstacle::divergence)
      return setup.is_guaranteed()
                 ? "The ± is guaranteed, up to round-off and the quadrature of the data.\n"
                 : "The ± is estimated.\n";
  return "";
}

/// They have no ±, so each comes with its last change.
std::string derivative_lines(const NamedGoal &goal, const GoalRecord &now,
                             const GoalRecord *before) {
  std::string text;
  for (const Varied &varied : goal.sensitivities) {
    if (now.derivatives.count(varied.name) == 0)
      continue;
    const double slope = now.derivatives.at(varied.name);
    text += join(
        {"\nThe derivative of", goal.name, "by", varied.name, "is", formatted("%.6e", slope)}, " ");
    if (before != nullptr && before->derivatives.count(varied.name) > 0)
      text += ", after a last change of " +
              formatted("%.0e", std::abs(slope - before->derivatives.at(varied.name)));
    text += ".";
  }
  return text;
}

} // namespace

RunOutcome judge(const RunSetup &setup, const LoopState &state) {
  DPGSTAR_ASSERT(!state.cycles.empty(), "a run is judged after a cycle");
  const std::vector<NamedGoal> &goals = setup.goals();
  RunOutcome outcome{state.cycles, limit_reached(setup, state), state.cycles.back().goal_bound};
  outcome.goals = progress_of(setup, state);
  outcome.answer = goals.empty() ? state.cycles.size() - 1 : outcome.goals[0].answer;
  std::vector<std::string> met;
  std::vector<std::string> missed;
  std::vector<std::string> warnings;
  // The run goes on while any goal can still come nearer to its tolerance.
  bool can_gain = false;
  Obstacle in_the_way = Obstacle::none;
  for (std::size_t g = 0; g < goals.size(); ++g) {
    const NamedGoal &goal = goals[g];
    const GoalProgress &progress = outcome.goals[g];
    const GoalTolerance &tolerance = setup.tolerances[g];
    const bool has_name = goals.size() > 1 || !goal.is_unnamed();
    if (!progress.met.empty()) {
      add_once(met, progress.met);
    } else if (tolerance.is_set()) {
      missed.push_back(tolerance.text() + (has_name ? " for " + goal.name : ""));
      can_gain = can_gain || progress.obstacle == Obstacle::none;
      in_the_way = in_the_way == Obstacle::none ? progress.obstacle : in_the_way;
    }
    if (outcome.obstacle == Obstacle::none)
      outcome.obstacle = progress.obstacle;
    if (goal.is_unnamed() && progress.obstacle == Obstacle::divergence)
      outcome.goal_error_bound.reset();
    const std::string warning = goal.combination
                                    ? warning_for_combination(g, setup, state, progress)
                                    : warning_for(g, setup, state, progress);
    if (!warning.empty())
      warnings.push_back((has_name ? goal.name + ": " : "") + warning);
  }
  if (state.cycles[outcome.answer].extra(unstable_mark))
    warnings.emplace_back("This solution is unstable: a small disturbance of it would grow. No "
                          "stable one was found from rest, or from the Start that the file gives.");
  outcome.warning = join(warnings, " ");
  outcome.missed = join(missed, ", ");
  outcome.reached_tolerance = !met.empty() && missed.empty();
  if (outcome.reached_tolerance)
    outcome.conclusion = "reached " + (goals.size() == 1 ? met[0] : "every tolerance");
  else if (!missed.empty() && !can_gain)
    outcome.conclusion = as_conclusion(in_the_way);
  return outcome;
}

std::string closing_words(const RunSetup &setup, const RunOutcome &outcome) {
  std::string text =
      kind_of_bound(setup, outcome) +
      (outcome.missed.empty() ? "Stopped: the run " : "Stopped short of the tolerance: the run ") +
      (outcome.has_ended() ? outcome.conclusion : "was ended by its program") + ".";
  for (const std::string &warning : setup.problem.warnings)
    text += "\nWarning: " + warning;
  if (!outcome.warning.empty())
    text += "\nWarning: " + outcome.warning;
  std::string answers;
  for (std::size_t g = 0; g < outcome.goals.size(); ++g) {
    const std::size_t cycle = outcome.goals[g].answer;
    const GoalRecord &goal = outcome.cycles[cycle].goals[g];
    text += derivative_lines(setup.goals()[g], goal,
                             cycle > 0 ? &outcome.cycles[cycle - 1].goals[g] : nullptr);
    answers += "\n" + answer_line(goal, outcome.goals[g].obstacle);
  }
  return text + answers;
}

} // namespace dpgstar
