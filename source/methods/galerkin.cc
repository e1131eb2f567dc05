// Galerkin's method. On a symmetric positive problem the ideal test norm is the energy, and each
// trial function is then its own optimal test function. So G = B, and no cell needs any blocks.

#include "bounds/coverage.h"
#include "error_bar/order_comparison.h"
#include "estimators/nodal_influence.h"
#include "estimators/sensitivities.h"
#include "methods/cycle_steps.h"
#include "methods/order_ladder.h"
#include "stiffness/condensed_stiffness.h"
#include "stiffness/form_check.h"

#include <algorithm>

namespace dpgstar {
namespace {

/// FormCheck::stiffness_ratio of a solid with a Poisson ratio of 0.49, with a little to spare.
/// Beyond it, several orders may lock alike, and so show no error.
constexpr double stiffest_ratio = 80;

FormCheck check_form(const Problem &problem, const Entry &entry) {
  try {
    return FormCheck(PrimalForm(problem));
  } catch (const DataError &error) {
    entry.refuse(std::string("Galerkin's method is for symmetric positive problems, but ") +
                 error.what() + ". It needs Method = dpg.");
  }
}

/// The Legendre coefficients of a nodal function.
CellValues coefficients_of(const NodalSpace &space, const DenseVector &function,
                           const Discretization &on) {
  CellValues result;
  for (const Batch &batch : on.batches())
    result.emplace_back(space.n_components * batch.reference().n_field_dofs(), batch.size());
  Lanes nodal;
  Lanes moments;
  for (std::size_t p = 0; p < space.packs().size(); ++p) {
    space.gather(p, function, nodal);
    to_legendre(space.dim, space.order(p), nodal, moments);
    store_by_batch(space.packs()[p], moments, on, result);
  }
  return result;
}

/// At the order 2 the rate rests on the file's elements, which shows too little. And a simplex's
/// pieces wait for the order 4, since splits and cuts spread far among them, and slow CG.
int least_order(const Discretization &discretization, int cell) {
  return discretization.problem.mesh.simplex_of(discretization.cells().cells[cell].box.cell) < 0
             ? 3
             : 4;
}

/// In 3D a split makes 8 cells, and an order at most triples the work. So raising pays for longer:
/// as long as it shrinks the goal's error, and not its root, by Smooth decay. A gain of 1 is for
/// rough data, and stays.
void favour_orders(const Discretization &discretization, DenseVector &gains) {
  for (int c = 0; c < gains.size(); ++c)
    if (discretization.cells().cells[c].orders.lowest() < least_order(discretization, c) &&
        gains[c] < 1)
      gains[c] = 0;
}

/// A cell costs as much as at its highest order, so only an axis that adds next to nothing stays.
/// Where a symmetry may hide an order's gain, all are raised.
std::vector<AxisNeeds> axis_needs_of(const Discretization &discretization,
                                     const Differences &differences) {
  constexpr double share = 1e-3;
  std::vector<AxisNeeds> needs(differences.by_axis.cols());
  for (int c = 0; c < differences.by_axis.cols(); ++c)
    if (differences.unchanged_share[c] < share)
      needs[c] = {differences.by_axis.col(c), share, least_order(discretization, c)};
  return needs;
}

class Galerkin : public Method {
public:
  Galerkin(const Parameters &parameters, const Problem &problem, Task wanted)
      : Method(std::move(wanted), ElementSettings::read(parameters, WeakForm::symmetric)) {
    const Entry name = parameters["Discretization/Method"];
    const FormCheck check = check_form(problem, name);
    is_surely_positive = check.is_positive;
    if (check.stiffness_ratio > stiffest_ratio && task.asks_for(Feature::goal_error_estimate))
      name.refuse("Galerkin's method locks on a solid with a Poisson ratio above 0.49, so it gives "
                  "no ± there. It needs Method = dpg.");
    if (task.asks_for(Feature::sensitivities))
      sensitivities.emplace(parameters, problem, task.goals);
    if (task.asks_for(Feature::guaranteed_bound))
      dual_problems = covered_duals(parameters, problem, task.goals,
                                    task.requests.at(Feature::guaranteed_bound));
    for (const NamedGoal &goal : task.goals)
      followed.push_back(goal.functional && task.asks_for(Feature::dual_marking) &&
                                 !task.marks_by_goal_error
                             ? marking_functional(parameters, problem, goal)
                             : nullptr);
  }

  bool solves_dual() const override {
    return task.asks_for(Feature::dual_marking) || task.asks_for(Feature::goal_error_estimate) ||
           sensitivities;
  }
  bool starts_from_last_cycle() const override { return false; }

  CellCost cell_cost(const Problem &problem, int order) const override {
    const int dim = problem.dim();
    const double m = problem.variables().n_interfaces() / 2.0;
    const double n_fields = problem.variables().n_fields();
    const double n_problems = 1 + (solves_dual() ? static_cast<double>(task.goals.size()) : 0);
    const bool stores_forms = problem.survey.has_nonlinear_form;
    const auto numbers = [&](int p) {
      // The map at each point, and the vectors of CG and of the smoother. The interface dofs and
      // their indices take about as much as four more.
      return (1 + dim * dim + (stores_forms ? std::pow(m * (dim + 1), 2) : 0)) *
                 power(p + (stores_forms ? 2 : 1), dim) +
             m * power(p, dim) * (12 + n_problems);
    };
    const int top = order + (compares() ? 1 : 0);
    double count = 2 * n_fields * power(top + 1, dim);
    for (int p = compares() ? std::max(order - 1, std::min(order, 2)) : top; p <= top; ++p)
      count += numbers(p);
    // The mesh, each order's classes, and a share of the factors on the file's elements.
    const double others = 3000 + 1200 * (compares() ? 3 : 1) + 600 * m * m;
    return {m * power(answers_with_best() ? top : order, dim), 8 * count + others};
  }

  std::optional<double> predicted_seconds(const Problem &problem, const FirstMeshSize &mesh,
                                          double digits) const override {
    if (!is_surely_positive)
      return std::nullopt;
    // Measured on whole runs: a few coarse cells need many small cycles, and a large mesh about one
    // for each digit after the first.
    const double least_seconds = problem.dim() == 2 ? 0.25 : 1.5;
    const double seconds_per_dof = problem.survey.has_nonlinear_form ? 4e-5 : 4e-6;
    return least_seconds + std::max(1.0, digits - 1) * seconds_per_dof * mesh.n_cells *
                               cell_cost(problem, mesh.order).dofs;
  }

  CycleResults solve_and_estimate(const CycleInput &input) const override {
    OrderLadder ladder(input, task.newton, plan());
    Rung &answer = ladder.answer();
    std::vector<GoalResults> goals(task.goals.size());
    std::vector<GoalRecord> records = task.empty_records();
    if (task.asks_for(Feature::goal_error_estimate) || sensitivities)
      input.times.measure("goal error estimate", [&] { assess(input, ladder, goals, records); });
    if (input.problem.survey.is_nonlinear)
      check(ladder);
    if (task.goal() != nullptr && solves_dual())
      records[0].dual_value =
          input.times.measure("indicators", [&] { return ladder.value_by_dual(0); });

    CycleSteps cycle(*this, input, std::move(answer.system()));
    CycleResults &results = cycle.results;
    results.goals = std::move(goals);
    results.solution = std::move(answer.solution);
    results.has_interfaces = true;
    input.times.remark(ladder.note());
    CycleRecord &record = results.record;
    record.goals = std::move(records);
    record.dofs = answer.level.space.n_dofs();
    record.iterations = answer.solved.iterations;
    if (input.problem.survey.is_nonlinear)
      record.newton_steps = ladder.newton_steps();
    input.times.measure("indicators", [&] { set_indicators(ladder, cycle); });
    if (!dual_problems.empty())
      input.times.measure("guaranteed bound", [&] { bound(ladder, cycle); });
    if (task.asks_for(Feature::condition_numbers))
      record.extras["condition_normal"] = input.times.measure("condition numbers", [&] {
        return condensed_condition_number(answer.level.stiffness(), input.solver.memory_limit);
      });
    cycle.measure_errors();
    return std::move(results);
  }

  PiecewisePolynomial fields(const CycleResults &results) const override {
    PiecewisePolynomial function = Method::fields(results);
    function.shift += answers_with_best() ? 1 : 0;
    return function;
  }

  /// Of the test functions, it has those that the fluxes meet. Their gradients are the others.
  std::optional<PiecewisePolynomial> influence(const CycleResults &results) const override {
    if (!task.asks_for(Feature::dual_marking))
      return std::nullopt;
    const Discretization &discretization = results.discretization();
    const Variables &variables = discretization.variables();
    std::vector<Variable> tests;
    std::copy_if(variables.tests.begin(), variables.tests.end(), std::back_inserter(tests),
                 [&](const Variable &test) { return test.first < variables.n_interfaces() / 2; });
    PiecewisePolynomial function =
        PiecewisePolynomial::from_coefficients(discretization, tests, results.test_function);
    function.shift += answers_with_best() ? 1 : 0;
    return function;
  }

private:
  bool compares() const {
    return task.assesses_goals() || task.asks_for(Feature::adaptive_refinement);
  }
  /// Without a tolerance, a study is of the orders that the user has named.
  bool answers_with_best() const {
    return task.has_tolerance && !task.asks_for(Feature::guaranteed_bound);
  }

  /// The functionals are the goals that are no combinations, and then those that the marking
  /// follows.
  OrderLadder::Plan plan() const {
    OrderLadder::Plan result{
        {}, solves_dual(), compares(), answers_with_best(), !dual_problems.empty()};
    for (const NamedGoal &goal : task.goals)
      if (goal.functional) {
        result.functionals.push_back({goal.functional, goal});
        result.has_inner_fluxes = result.has_inner_fluxes || goal.functional->has_inner_faces();
      }
    for (std::size_t g = 0; g < followed.size(); ++g)
      if (followed[g])
        result.functionals.push_back({followed[g], task.goals[g]});
    return result;
  }

  /// Without a comparison the error is not known, and a table is trusted to a quarter of its range.
  void check(OrderLadder &ladder) const {
    Rung &answer = ladder.answer();
    const Discretization &discretization = answer.system()->discretization;
    const DenseVector ones = DenseVector::Ones(discretization.cells().n_owned());
    check_solution(discretization, answer.solution,
                   compares() ? ladder.primal.from_middle : 0.025 * ones,
                   compares() ? ladder.primal.size : ones);
  }

  void assess(const CycleInput &input, OrderLadder &ladder, std::vector<GoalResults> &goals,
              std::vector<GoalRecord> &records) const {
    Rung &answer = ladder.answer();
    const Discretization &discretization = answer.system()->discretization;
    std::vector<Sensitivities::Dual> to_differentiate;
    for (std::size_t g = 0, f = 0; g < task.goals.size(); f += task.goals[g++].functional ? 1 : 0) {
      if (!task.goals[g].functional)
        continue;
      const RungGoal &goal = answer.goals[f];
      const auto influence = std::make_shared<NodalInfluence>(
          *answer.recovery, discretization, answer.solution, goal.density, goal.load, goal.z);
      if (!task.goals[g].sensitivities.empty())
        to_differentiate.push_back({g, influence});
      if (!task.asks_for(Feature::goal_error_estimate))
        continue;
      const auto solver_error = [&](const Rung &rung) {
        return rung.solved.error * rung.goals[f].solved.error;
      };
      const GoalError error =
          weigh_orders(discretization,
                       {{ladder.middle().goals[f].value, ladder.best().goals[f].value},
                        ladder.primal,
                        ladder.duals[f],
                        solver_error(ladder.middle()) + solver_error(ladder.best()),
                        on_any_rank(!goal.density.point_cells.empty(), discretization.comm())},
                       answers_with_best());
      const SolvedPair solved{discretization,
                              goal.density,
                              goal.value,
                              answer.solution,
                              *influence,
                              ladder.primal.from_middle,
                              ladder.duals[f].from_middle};
      // The change of a goal that is not linear is in its two values. This only checks its
      // quadrature.
      const std::optional<Remainder> remainder =
          goal.tangent ? std::optional(goal.tangent->remainder(discretization, answer.solution))
                       : std::nullopt;
      const Remainder *known = remainder ? &*remainder : nullptr;
      const Inconsistency of_data = inconsistency_of(solved, known);
      goals[g].assessment = assessment_of(solved, error, known, of_data, input.waves);
      // The direction of a difference says nothing of what rough data or a curved face need.
      for (Index c = 0; c < error.by_cell.size(); ++c)
        if (of_data.by_cell[c] > error.by_cell[c])
          ladder.primal.by_axis.col(c).setZero();
      if (input.problem.dim() == 3)
        favour_orders(discretization, goals[g].assessment->gains);
    }
    if (sensitivities)
      input.times.measure("sensitivities", [&] {
        sensitivities->evaluate(discretization, answer.solution, to_differentiate, records);
      });
  }

  void set_indicators(OrderLadder &ladder, CycleSteps &cycle) const {
    CycleResults &results = cycle.results;
    const Discretization &discretization = cycle.discretization();
    const Rung &answer = ladder.answer();
    const auto settled = [&](const Differences &of, DenseVector &indicators) {
      indicators = of.from_middle;
      return cycle.settle(indicators, global_norm(of.size, discretization.comm()));
    };
    results.indicators.primal.setZero(discretization.cells().n_owned());
    if (compares()) {
      results.record.eta = settled(ladder.primal, results.indicators.primal);
      std::vector<Directions> &directions = results.directions.emplace();
      for (Index c = 0; c < ladder.primal.by_axis.cols(); ++c)
        directions.push_back({ladder.primal.by_axis.col(c), ladder.primal.centres.col(c)});
      if (task.asks_for(Feature::anisotropic_refinement) && dual_problems.empty() &&
          !task.asks_for(Feature::condition_numbers))
        results.axis_needs = axis_needs_of(discretization, ladder.primal);
    }
    auto next_followed = static_cast<std::size_t>(
        std::count_if(task.goals.begin(), task.goals.end(),
                      [](const NamedGoal &goal) { return goal.functional != nullptr; }));
    for (std::size_t g = 0, f = 0; g < task.goals.size(); f += task.goals[g++].functional ? 1 : 0) {
      if (!task.goals[g].functional)
        continue;
      GoalResults &found = results.goals[g];
      std::optional<double> eta_dual;
      if (task.asks_for(Feature::dual_marking)) {
        const std::size_t marking = followed[g] ? next_followed++ : f;
        eta_dual = settled(ladder.duals[marking], found.dual_indicators);
        found.influence =
            coefficients_of(answer.level.space, answer.goals[marking].z, discretization);
      }
      cycle.record_goal(g, answer.goals[f].value, eta_dual);
      if (found.assessment)
        results.record.goals[g].estimate = found.assessment->evidence.estimate;
    }
  }

  void bound(OrderLadder &ladder, CycleSteps &cycle) const {
    std::vector<Solution> duals;
    for (const DualData &dual : dual_problems) {
      const RightHandSide data = dual.data();
      const DenseVector values = dual.boundary_values(cycle.discretization());
      duals.push_back(
          {ladder.interfaces_for({data.source, data.roughness.source, values}), {}, {}});
    }
    std::vector<const Solution *> solutions;
    solutions.reserve(duals.size());
    for (const Solution &dual : duals)
      solutions.push_back(&dual);
    cycle.bound_goals(dual_problems, solutions);
  }

  bool is_surely_positive;
  std::optional<Sensitivities> sensitivities;
  /// One for each goal, if the run bounds them.
  std::vector<DualData> dual_problems;
  /// For each goal, what the dual indicator follows in its place, or null.
  std::vector<std::shared_ptr<const Goal>> followed;
};

Abilities abilities() {
  return {
      {Feature::goal_error_estimate, "up to a Poisson ratio of 0.49", {Feature::single_precision}},
      {Feature::guaranteed_bound, "for diffusion and elasticity"},
      {Feature::dual_marking},
      {Feature::adaptive_refinement},
      {Feature::anisotropic_refinement},
      {Feature::axis_orders, "", {Feature::guaranteed_bound, Feature::condition_numbers}},
      {Feature::nonlinear_equation,
       "from text or by a boundary's law, with a symmetric linearization",
       {Feature::single_precision}},
      {Feature::boundary_goal},
      {Feature::named_goals},
      {Feature::expression_goal},
      {Feature::sensitivities},
      {Feature::impedance},
      {Feature::boundary_frame},
      {Feature::periodic},
      {Feature::free_body},
      {Feature::cg},
      {Feature::single_precision},
      {Feature::condition_numbers}};
}

const bool registered =
    Methods::add({"galerkin",
                  "continuous elements, for symmetric positive problems. It needs no matrices of "
                  "cells, and so is far faster on unstructured meshes.",
                  {},
                  [] {
                    return MethodDescription{abilities(), make_method<Galerkin>, false, true};
                  }});

} // namespace
} // namespace dpgstar
