#include "run/task_reading.h"

#include "run/first_orders.h"

namespace dpgstar {
namespace {

/// The entry that asks for an estimate of the goals' errors, or nothing.
std::string estimate_path(const Parameters &parameters, const RefinementManager &refinement,
                          const std::vector<NamedGoal> &goals) {
  std::vector<std::string> sections{"Adaptivity/"};
  for (const NamedGoal &goal : goals)
    if (!goal.is_unnamed())
      sections.push_back(goal.section);
  for (const std::string &section : sections)
    if (const GoalTolerance tolerance = GoalTolerance::read(parameters, section);
        tolerance.is_set())
      return section + (tolerance.relative > 0 ? "Relative tolerance" : "Tolerance");
  if (refinement.uses_goal_error())
    return "Adaptivity/Marking";
  return parameters["Adaptivity/Estimate goal error"].boolean() ? "Adaptivity/Estimate goal error"
                                                                : "";
}

void ask_for_goals(const Parameters &parameters, Task &task) {
  for (const NamedGoal &goal : task.goals) {
    if (!goal.is_unnamed())
      task.requests.emplace(Feature::named_goals, goal.type);
    if (!goal.sensitivities.empty())
      task.requests.emplace(Feature::sensitivities, goal.sensitivities.front().entry);
    if (!goal.functional)
      continue;
    if (goal.functional->uses_interfaces())
      task.requests.emplace(Feature::boundary_goal, goal.type);
    if (goal.functional->is_linear())
      continue;
    const Entry expression = parameters[goal.section + "Expression"];
    task.requests.emplace(Feature::expression_goal,
                          expression.value.empty() ? goal.type : expression);
  }
}

void ask_for_conditions(const Problem &problem, Task &task) {
  const BoundaryConditions &conditions = problem.boundary_conditions;
  if (!conditions.impedances().empty())
    task.requests.emplace(Feature::impedance, conditions.impedances().front().value.entry());
  if (conditions.frame_entry)
    task.requests.emplace(Feature::boundary_frame, *conditions.frame_entry);
  if (conditions.periodic_entry)
    task.requests.emplace(Feature::periodic, *conditions.periodic_entry);
  // Every method settles a free constant, but by the plain mean.
  if (!problem.free_modes.empty() && (!problem.free_constant || problem.symbols.is_axisymmetric))
    task.requests.emplace(Feature::free_body, conditions.entry());
}

/// A tolerance that the run would ignore must not pass for one that it has reached.
void refuse_tolerances_without_goals(const Parameters &parameters) {
  for (const std::string &name : parameters.subsections("Goals")) {
    const std::string section = "Goals/" + name + "/";
    if (const Entry type = parameters[section + "Type"];
        type.value == "none" && GoalTolerance::read(parameters, section).is_set())
      type.refuse("this goal has a tolerance, but no type.");
  }
}

void refuse_what_needs_a_goal(const Task &task, bool has_relative_tolerance) {
  // A Relative tolerance may have chosen the marking.
  if (task.asks_for(Feature::dual_marking) && !has_relative_tolerance)
    task.requests.at(Feature::dual_marking)
        .refuse("goal-oriented marking needs a goal. Set Goal/Type.");
  for (const Feature feature : {Feature::goal_error_estimate, Feature::guaranteed_bound})
    if (task.asks_for(feature))
      task.requests.at(feature).refuse("this needs a goal. Set Goal/Type.");
}

} // namespace

Task read_task(const Parameters &parameters, const Problem &problem,
               const RefinementManager &refinement, const GoalTolerance &tolerance,
               const SolverSettings &solver) {
  Task task;
  task.marks_all = refinement.is_uniform();
  task.marks_by_goal_error = refinement.uses_goal_error();
  task.constraints = Constraint::read(parameters, problem);
  if (problem.survey.is_nonlinear)
    task.newton = NewtonSettings::read(parameters);
  refuse_tolerances_without_goals(parameters);
  task.goals = NamedGoal::read(parameters, problem);
  ask_for_goals(parameters, task);

  const auto ask = [&](Feature feature, bool is_wanted, const char *path) {
    if (is_wanted)
      task.requests.emplace(feature, parameters[path]);
  };
  const auto ask_if_true = [&](Feature feature, const char *path) {
    ask(feature, parameters[path].boolean(), path);
  };
  const std::string estimate = estimate_path(parameters, refinement, task.goals);
  if (parameters["Adaptivity/Error bound"].value == "guaranteed") {
    ask(Feature::guaranteed_bound, true, "Adaptivity/Error bound");
    ask_if_true(Feature::goal_error_estimate, "Adaptivity/Estimate goal error");
  } else {
    ask(Feature::goal_error_estimate, !estimate.empty(), estimate.c_str());
  }
  ask(Feature::dual_marking, refinement.uses_dual(), "Adaptivity/Marking");
  ask(Feature::adaptive_refinement, !refinement.is_uniform(), "Adaptivity/Marking");
  ask(Feature::adaptive_refinement, refinement.uses_decay(), "Adaptivity/Refinement");
  ask(Feature::anisotropic_refinement, refinement.is_anisotropic(), "Adaptivity/Anisotropic");
  ask(Feature::axis_orders, !read_orders(parameters).is_isotropic(), "Discretization/Order");
  ask(Feature::nonlinear_equation, problem.survey.is_nonlinear, "Equation/Name");
  ask(Feature::tangential_traces, problem.variables().has_tangential_traces(), "Equation/Name");
  ask(Feature::maximum_rule, refinement.order_rule() == OrderRule::maximum,
      "Discretization/Interface order");
  ask(Feature::cg, solver.type == SolverType::cg, "Solver/Type");
  ask(Feature::qr, solver.type == SolverType::qr, "Solver/Type");
  ask(Feature::single_precision, solver.in_single_precision, "Solver/Precision");
  ask_if_true(Feature::local_conservation, "Discretization/Local conservation");
  ask_if_true(Feature::condition_numbers, "Output/Condition numbers");
  ask(Feature::continuation, task.newton.continuation.has_value(), "Solver/Continuation");
  ask_for_conditions(problem, task);
  if (!task.constraints.empty())
    task.requests.emplace(Feature::constraints, task.constraints.front().entry);

  if (task.goals.empty())
    refuse_what_needs_a_goal(task, tolerance.relative > 0);
  return task;
}

} // namespace dpgstar
