#include "run/run_setup.h"

#include "mesh/grading.h"
#include "methods/catalogue.h"
#include "problem/jump_cuts.h"
#include "problem/well_posedness.h"
#include "run/first_orders.h"
#include "run/task_reading.h"

#include <algorithm>

namespace dpgstar {
namespace {

Problem problem_for_method(const Parameters &parameters, const std::optional<CoarseMesh> &mesh) {
  // Before the mesh is made, which can take a while.
  read_orders(parameters);
  return read_problem(parameters, mesh, chosen_method(parameters).seeks_best_fields);
}

double digits_of(const std::vector<GoalTolerance> &tolerances) {
  double digits = 0;
  for (const GoalTolerance &tolerance : tolerances)
    digits = std::max(digits, tolerance.relative > 0 ? -std::log10(tolerance.relative) : 0);
  return digits;
}

} // namespace

RunSetup::RunSetup(const Parameters &parameters, const std::optional<CoarseMesh> &mesh,
                   bool may_pick)
    : problem(problem_for_method(parameters, mesh)), waves(problem),
      first_mesh{parameters["Mesh/Initial refinements"].integer(), read_orders(parameters),
                 with_cuts_at_jumps(read_grading(parameters, problem.mesh), problem,
                                    parameters["Mesh/Initial refinements"].integer())},
      solver(SolverSettings::read(parameters)), refinement(parameters, problem.symbols),
      also_near(refinement.is_uniform() ? NearBoundaries() : NearBoundaries(parameters, problem)),
      stopping(StoppingRule::read(parameters)), output(OutputSettings::read(parameters, problem)),
      names_norm(
          std::any_of(parameters.given().begin(), parameters.given().end(), [](const Entry &entry) {
            return entry.path == "Discretization/Test norm";
          })) {
  const double n_trees = Trees(problem.mesh, first_mesh.cuts).size();
  check_refined_size(parameters, n_trees);
  Task task = read_task(parameters, problem, refinement, stopping.tolerance, solver);
  for (const NamedGoal &goal : task.goals) {
    const GoalTolerance own =
        goal.is_unnamed() ? GoalTolerance() : GoalTolerance::read(parameters, goal.section);
    tolerances.push_back(own.is_set() ? own : stopping.tolerance);
  }
  task.has_tolerance = has_tolerance();
  task.tolerances = tolerances;
  task.newton.may_wait_for_mesh = task.has_tolerance && task.asks_for(Feature::goal_error_estimate);
  if (task.asks_for(Feature::goal_error_estimate))
    check_open_inlets(problem, task.requests.at(Feature::goal_error_estimate));
  // A postprocessor may ask the view for a cell's blocks.
  if (may_pick && task.has_tolerance && parameters["Output/Postprocessors"].value.empty())
    pick = pick_method(
        parameters, problem, task,
        {std::ldexp(n_trees, problem.dim() * first_mesh.refinements), first_mesh.orders.highest()},
        digits_of(tolerances));
  const MethodDescription description =
      pick ? Methods::get(pick->name).make() : chosen_method(parameters);
  check_abilities(parameters, description.abilities, task.requests);
  method = description.make(parameters, problem, std::move(task));
  // Making the norm also refuses one that does not suit the equation.
  if (method->has_test_norm() && !formulation().norm->has_known_scales() && has_tolerance() &&
      !is_guaranteed())
    parameters["Discretization/Test norm"].refuse(
        "a tolerance needs the ±, which only the library's own norms have. Stop by Cycles or "
        "Maximum dofs, and set Estimate goal error = true.");
  std::vector<std::string> taken = extra_columns();
  for (const std::string &column : goal_columns()) {
    if (is_guaranteed() && std::count(taken.begin(), taken.end(), column) > 0)
      parameters["Adaptivity/Error bound"].refuse("the name of the column " + column +
                                                  " is taken. Give that goal another name.");
    taken.push_back(column);
  }
  postprocessing = Postprocessing(parameters, problem.symbols, taken);
  // Without the dual solution to correct it, CG's error enters the goal at first order.
  constexpr double share_without_dual = 1e-7;
  if (!goals().empty() && !method->solves_dual())
    solver.share_of_eta = share_without_dual;
}

bool RunSetup::has_tolerance() const {
  return std::any_of(tolerances.begin(), tolerances.end(),
                     [](const GoalTolerance &tolerance) { return tolerance.is_set(); });
}

std::vector<std::string> RunSetup::goal_columns() const {
  std::vector<std::string> names;
  for (const NamedGoal &goal : goals()) {
    if (goal.is_unnamed())
      continue;
    names.insert(names.end(), {column_of(goal.name), column_of(goal.name, &GoalRecord::bound)});
    if (goal.exact_value)
      names.push_back(column_of(goal.name, &GoalRecord::error));
  }
  for (const NamedGoal &goal : goals())
    for (const Varied &varied : goal.sensitivities)
      names.push_back(derivative_column(goal.name, varied.name));
  for (const NamedGoal &goal : goals())
    if (is_guaranteed())
      names.insert(names.end(), {column_of(goal.name, &GoalRecord::lower),
                                 column_of(goal.name, &GoalRecord::upper)});
  return names;
}

std::vector<std::string> RunSetup::extra_columns() const {
  std::vector<std::string> names =
      goal() != nullptr ? goal()->extra_columns() : std::vector<std::string>();
  if (method->task.asks_for(Feature::condition_numbers))
    names.insert(names.end(), {"condition_normal", "condition_whitened"});
  for (const std::string &column : postprocessing.columns())
    names.push_back(column);
  return names;
}

} // namespace dpgstar
