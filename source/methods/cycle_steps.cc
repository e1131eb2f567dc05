#include "methods/cycle_steps.h"

#include "base/assertion.h"
#include "base/text.h"
#include "bounds/goal_interval.h"
#include "condensed/zero_mean.h"
#include "discretization/field_transfer.h"
#include "element/evaluation.h"
#include "estimators/field_errors.h"
#include "goals/weight.h"
#include "solvers/condition_number.h"
#include "spaces/interface_transfer.h"

namespace dpgstar {
namespace {

bool is_zero(const Density &density, MPI_Comm comm) {
  bool seen = false;
  for (const Matrix &values : density.fields)
    seen = seen || !values.isZero(0);
  for (const auto &[where, values] : density.faces)
    seen = seen || !values.isZero(0);
  return !on_any_rank(seen, comm);
}

} // namespace

CellFields carried_fields(const Method &method, const CycleInput &input) {
  return input.problem.survey.is_nonlinear && method.task.newton.is_nested &&
                 !input.inherited.empty()
             ? transfer_fields(input.space, input.inherited, method.element.field_shift())
             : CellFields();
}

Density nonzero_density(const Goal &functional, const Discretization &discretization,
                        const NamedGoal &goal) {
  Density density = without_constants(discretization, functional.density(discretization));
  if (is_zero(density, discretization.comm()))
    throw InputError(goal.weight_origin + ": " +
                     zero_weight_fault(discretization.problem.free_constant.has_value()));
  return density;
}

std::shared_ptr<const Goal> marking_functional(const Parameters &parameters, const Problem &problem,
                                               const NamedGoal &goal) {
  const Entry weight = parameters[goal.section + "Marking weight"];
  return weight.value.empty() ? nullptr
                              : Goals::get(goal.type.value).make(parameters, problem, weight);
}

CycleSteps::CycleSteps(const Method &method, const CycleInput &input,
                       std::unique_ptr<LinearSystem> system)
    : task(method.task), input(input), times(input.times), solver(input.solver) {
  results.system = std::move(system);
  results.record.goals = task.empty_records();
  if (!task.constraints.empty())
    solver.constraints = [&task = task](const Discretization &discretization) {
      return rows_of(task.constraints, discretization);
    };
}

CycleSteps::CycleSteps(const Method &method, const CycleInput &input)
    : CycleSteps(method, input, nullptr) {
  if (input.n_carried > 0 &&
      prefers_cg(input.problem.mesh, input.store.formulation(), input.space, solver))
    guesses = times.measure("solve", [&] {
      return transfer_interfaces(input.space, input.inherited, input.n_carried);
    });
  if (input.problem.survey.is_nonlinear)
    linearize(method);
  else
    results.system =
        std::make_unique<LinearSystem>(input.problem, input.space, input.store, solver, times);
}

void CycleSteps::linearize(const Method &method) {
  NewtonResult newton = solve_nonlinear(input.problem, input.space, input.store,
                                        carried_fields(method, input), task.newton, solver, times);
  results.system = std::move(newton.system);
  results.record.newton_steps = newton.steps;
  guesses.conservativeResize(newton.interfaces.size(), std::max<Index>(guesses.cols(), 1));
  guesses.col(0) = newton.interfaces;
  if (newton.has_fallen_back)
    fall_back();
  const std::string when = " in cycle " + std::to_string(input.number) + ".";
  if (newton.continuation_steps > 0)
    times.remark((task.newton.continuation ? "the continuation took "
                                           : "the loads were ramped from rest in ") +
                 std::to_string(newton.continuation_steps) + " steps" + when);
  if (newton.is_unstable)
    results.record.extras[unstable_mark] = 1;
  results.is_unsolved = newton.load_share < 1 || newton.is_unsettled;
  if (newton.is_unsettled)
    results.notes.push_back("Gauss-Newton did not settle" + when +
                            " The mesh is refined until it does.");
  if (newton.load_share < 1)
    results.notes.push_back("the mesh could carry only " +
                            formatted("%.3g", 100 * newton.load_share) + "% of the loads" + when +
                            " It is refined until it carries all.");
  if (newton.has_stalled)
    times.remark("the steps of Gauss-Newton stopped shrinking" + when +
                 " The residual is as small as the mesh allows, so the run goes on.");
  if (newton.damped_steps > 0)
    times.remark("Gauss-Newton had to damp steps" + when);
}

void CycleSteps::fall_back() {
  results.has_fallen_back = solver.cg_stalls = true;
}

const Discretization &CycleSteps::enriched() {
  if (one_order_more)
    return *one_order_more;
  const ProgressPhase phase("cell blocks");
  const InterfaceSpace &space = input.make_space(1);
  const CellFields &state = results.system->state;
  return one_order_more.emplace(
      input.problem, space, input.store,
      state.empty() ? CellFields() : transfer_fields(space, unrefined(input.space, state)),
      Linearizations(), true);
}

Density CycleSteps::density_of(const Goal *functional, std::size_t goal) {
  if (functional == nullptr)
    return {};
  return times.measure(
      "loads", [&] { return nonzero_density(*functional, discretization(), task.goals.at(goal)); });
}

void CycleSteps::solve(const std::vector<Wanted> &wanted, const std::function<void()> &meanwhile) {
  DPGSTAR_ASSERT(!wanted.empty(), "a solve has a load");
  std::vector<const Load *> loads;
  loads.reserve(wanted.size());
  for (const Wanted &each : wanted)
    loads.push_back(&each.load);
  if (input.try_norm)
    input.try_norm(*results.system);
  SaddlePointSolver &saddle_point = results.system->solver;
  std::vector<Solution> solutions = saddle_point.solve(loads, guesses);
  for (std::size_t k = 0; k < wanted.size(); ++k)
    wanted[k].solution = std::move(solutions[k]);
  results.record.iterations = saddle_point.iterations();
  // The direct solver costs about as much as fifty steps there.
  constexpr int most_steps_in_plane = 150;
  if (discretization().cells().dim == 2 && saddle_point.iterations() > most_steps_in_plane)
    fall_back();
  if (meanwhile)
    meanwhile();
  saddle_point.release();
}

double CycleSteps::settle(DenseVector &indicators, double size_of_solution) const {
  const double estimator = global_norm(indicators, discretization().comm());
  if (estimator < 1e-11 * size_of_solution)
    indicators.setZero();
  return estimator;
}

double CycleSteps::set_residual_indicators(DenseVector &indicators,
                                           const Solution &solution) const {
  indicators = primal_indicators(discretization(), solution);
  return settle(indicators, field_norm(discretization(), solution.fields));
}

double
CycleSteps::set_star_indicators(DenseVector &indicators, const DualIndicator &indicator,
                                const Solution &solution, const Density &density,
                                const std::function<Density(const Discretization &)> &density_on) {
  results.test_function = test_function(discretization(), solution);
  indicators =
      indicator.indicators({discretization(), density, solution, results.test_function,
                            [this]() -> const Discretization & { return enriched(); }, density_on});
  return settle(indicators, test_norm(discretization(), solution));
}

void CycleSteps::record_goal(std::size_t goal, double value, std::optional<double> eta_dual) {
  CycleRecord &record = results.record;
  record.goals[goal].value = value;
  record.goals[goal].eta_dual = eta_dual;
  if (!task.goals[goal].is_unnamed())
    return;
  const DenseVector extras = task.goal()->extra_values(discretization(), results.solution);
  for (Index i = 0; i < extras.size(); ++i)
    record.extras[task.goal()->extra_columns()[i]] = extras[i];
}

void CycleSteps::bound_goals(const std::vector<DualData> &duals,
                             std::vector<const Solution *> solutions) {
  solutions.insert(solutions.begin(), &results.solution);
  const std::vector<GoalInterval> intervals =
      dpgstar::bound_goals(discretization(), duals, solutions, solver.step_limit);
  for (std::size_t g = 0; g < intervals.size(); ++g) {
    GoalRecord &goal = results.record.goals[g];
    const GoalInterval &interval = intervals[g];
    results.goals[g].assessment = assessment_of(discretization(), interval, goal.value.value());
    if (std::isfinite(interval.half_width)) {
      goal.lower = interval.centre - interval.half_width;
      goal.upper = interval.centre + interval.half_width;
    }
  }
}

void CycleSteps::measure_goal() {
  if (task.goal() != nullptr)
    results.record.goals[0].value = apply_trial_load(
        discretization(), dual_load(discretization(), density_of(task.goal())), results.solution);
}

void CycleSteps::measure_errors() {
  measure_errors([&](std::size_t b, const Batch &batch) {
    return field_values(*batch.blocks, results.solution.fields[b]);
  });
}

void CycleSteps::measure_errors(
    const std::function<Matrix(std::size_t, const Batch &)> &values_of) {
  results.record.errors =
      times.measure("errors", [&] { return field_errors(discretization(), values_of); });
}

CycleResults CycleSteps::finish() {
  CycleRecord &record = results.record;
  if (record.dofs == 0)
    record.dofs = discretization().n_dofs();
  if (task.asks_for(Feature::condition_numbers)) {
    const double condition = times.measure(
        "condition numbers", [&] { return condition_number(discretization(), solver); });
    record.extras["condition_normal"] = condition;
    record.extras["condition_whitened"] = std::sqrt(condition);
  }
  if (results.system->solver.has_given_way())
    fall_back();
  results.notes.push_back(results.system->solver.note());
  return std::move(results);
}

} // namespace dpgstar
