#include "run/verdict.h"

#include "base/assertion.h"
#include "base/text.h"

#include <cmath>

namespace dpgstar {
namespace {

std::string limit_reached(const StoppingRule &rule, const LoopState &state) {
  if (state.cycles.back().cycle >= rule.cycles)
    return "reached Cycles = " + std::to_string(rule.cycles);
  if (state.cycles.back().dofs > rule.maximum_dofs)
    return "passed Maximum dofs = " + grouped(rule.maximum_dofs);
  return state.refines ? "" : "found no cell that can be refined further";
}

std::size_t best_cycle(const std::vector<CycleRecord> &cycles) {
  std::size_t best = cycles.size() - 1;
  for (std::size_t c = best; c-- > 0;)
    if (cycles[c].goal_bound.value_or(HUGE_VAL) < cycles[best].goal_bound.value_or(HUGE_VAL))
      best = c;
  return best;
}

std::string as_conclusion(Obstacle obstacle) {
  return obstacle == Obstacle::divergence  ? "found a goal that seems not to exist"
         : obstacle == Obstacle::round_off ? "met the limit that round-off sets"
         : obstacle == Obstacle::zero_goal ? "found a goal that is zero"
                                           : "";
}

/// The centre of a small cell, to the digits that its size leaves.
std::string place_text(const CoarseMesh &mesh, const GoalEvidence &evidence) {
  const double size = evidence.place_size * mesh.shortest_side();
  const double unit = std::pow(10, std::ceil(std::log10(2 * size)));
  const Position rounded = (evidence.place / unit).array().round() * unit + 0.0;
  return point_text(evidence.place_size < 0.01 ? rounded : evidence.place, mesh.dim());
}

std::string warning_for(const GoalTolerance &tolerance, const CoarseMesh &mesh,
                        const LoopState &state, const RunOutcome &outcome) {
  if (outcome.reached_tolerance || state.evidence.empty())
    return "";
  const GoalEvidence &now = state.evidence.back();
  if (outcome.obstacle == Obstacle::divergence)
    return "The goal seems not to exist: it keeps moving at the same pace as the cells shrink "
           "near " +
           place_text(mesh, now) + ", down to a size of " +
           formatted("%.0e", now.place_size * mesh.shortest_side()) +
           ". If it has a limit, that shows only in still smaller cells. Ask for a mean around "
           "that place, or smooth the corner or the data.";
  const CycleRecord &answer = outcome.cycles[outcome.answer];
  if (!answer.goal_bound && may_diverge(state.evidence))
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
  if (!answer.goal_bound)
    sentences.emplace_back(
        now.is_resolved
            ? "There is no ± yet: the cycles so far do not show that the goal converges."
            : "There is no ± yet: the mesh does not resolve the problem's waves, layers or "
              "softest mode, so the goal may be far off.");
  else if (tolerance.relative > 0 && *answer.goal_bound >= std::abs(*answer.goal))
    sentences.emplace_back(
        "The ± is larger than the goal. If the goal is zero, it cannot reach a Relative tolerance: "
        "give an absolute Tolerance.");
  return join(sentences, " ");
}

} // namespace

RunOutcome judge(const StoppingRule &rule, const CoarseMesh &mesh, const LoopState &state) {
  DPGSTAR_ASSERT(!state.cycles.empty() && state.evidence.size() <= state.cycles.size(),
                 "a run is judged after a cycle, by evidence of its own cycles");
  const GoalTolerance &tolerance = rule.tolerance;
  const CycleRecord &last = state.cycles.back();
  RunOutcome outcome{state.cycles, limit_reached(rule, state), last.goal_bound};
  outcome.answer = state.cycles.size() - 1;
  if (const std::string met = last.goal_bound ? tolerance.met_by(*last.goal, *last.goal_bound) : "";
      !met.empty()) {
    outcome.reached_tolerance = true;
    outcome.conclusion = "reached " + met;
    return outcome;
  }

  std::vector<std::optional<double>> bounds;
  for (std::size_t back = state.evidence.size(); back > 0; --back)
    bounds.push_back(state.cycles[state.cycles.size() - back].goal_bound);
  outcome.obstacle = find_obstacle(state.evidence, bounds);
  // An absolute tolerance may yet be reached.
  if (outcome.obstacle == Obstacle::zero_goal &&
      (tolerance.absolute > 0 || tolerance.relative == 0))
    outcome.obstacle = Obstacle::none;
  if (outcome.obstacle == Obstacle::divergence)
    outcome.goal_error_bound.reset();
  if (outcome.obstacle == Obstacle::round_off)
    outcome.answer = best_cycle(state.cycles);
  if (tolerance.is_set() && outcome.obstacle != Obstacle::none)
    outcome.conclusion = as_conclusion(outcome.obstacle);
  outcome.warning = warning_for(tolerance, mesh, state, outcome);
  return outcome;
}

std::string closing_words(const GoalTolerance &tolerance, const CoarseMesh &mesh,
                          const RunOutcome &outcome) {
  const bool is_short = tolerance.is_set() && !outcome.reached_tolerance;
  std::string text = (is_short ? "Stopped short of the tolerance: the run " : "Stopped: the run ") +
                     (outcome.has_ended() ? outcome.conclusion : "was ended by its program") + ".";
  for (const std::string &warning : mesh.warnings)
    text += "\nWarning: " + warning;
  if (!outcome.warning.empty())
    text += "\nWarning: " + outcome.warning;
  if (const CycleRecord &answer = outcome.cycles[outcome.answer]; answer.goal)
    text += "\n" + (answer.goal_bound && outcome.obstacle != Obstacle::divergence
                        ? goal_statement(*answer.goal, *answer.goal_bound)
                        : "goal = " + formatted("%.9e", *answer.goal));
  return text;
}

} // namespace dpgstar
