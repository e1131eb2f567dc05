// DPG: the user's problem has the load F, and its dual is solved by DPG* from the same blocks.

#include "methods/dpg.h"

#include "bounds/coverage.h"
#include "condensed/zero_mean.h"
#include "error_bar/absorber_reflection.h"
#include "estimators/sensitivities.h"
#include "methods/cell_sizes.h"
#include "solvers/solvability.h"

#include <list>

namespace dpgstar {
namespace {

class Dpg : public Method {
public:
  Dpg(const Parameters &parameters, const Problem &problem, Task wanted,
      const ElementSettings &element)
      : Method(std::move(wanted), element) {
    if (task.asks_for(Feature::sensitivities))
      sensitivities.emplace(parameters, problem, task.goals);
    if (task.asks_for(Feature::guaranteed_bound))
      dual_problems = covered_duals(parameters, problem, task.goals,
                                    task.requests.at(Feature::guaranteed_bound));
    // SMR is the baseline for the cost, so it does no dual work.
    if (task.goals.empty() || !(task.asks_for(Feature::dual_marking) || task.marks_all))
      return;
    for (const NamedGoal &goal : task.goals) {
      Following &following = followings.emplace_back();
      if (!goal.functional)
        continue;
      // The other indicators need L* v in L2, and know of no load on an inner face.
      following.indicator =
          DualIndicators::get(element.is_ultraweak() && !goal.functional->has_inner_faces()
                                  ? parameters["Adaptivity/Dual indicator"].value
                                  : "implicit")
              .make(parameters, problem.symbols);
      if (!task.marks_by_goal_error)
        following.functional = marking_functional(parameters, problem, goal);
    }
  }

  bool has_test_norm() const override { return true; }
  bool solves_dual() const override {
    return !followings.empty() || sensitivities || task.asks_for(Feature::goal_error_estimate);
  }

  std::optional<double> predicted_seconds(const Problem &problem, const FirstMeshSize &mesh,
                                          double digits) const override {
    return seconds_by_blocks(*this, problem, mesh, digits);
  }

  CycleResults solve_and_estimate(const CycleInput &input) const override {
    CycleSteps cycle(*this, input);
    Loads loads = loads_of(cycle);
    const std::optional<SoftestMode> mode = solve(cycle, loads);
    input.times.measure("indicators", [&] { estimate(cycle, loads); });
    if (task.asks_for(Feature::goal_error_estimate))
      input.times.measure("goal error estimate", [&] { estimate_goal_errors(cycle, loads, mode); });
    else if (sensitivities)
      input.times.measure("sensitivities", [&] { differentiate(cycle.results, loads); });
    if (!dual_problems.empty())
      input.times.measure("guaranteed bound", [&] { bound(cycle); });
    if (task.asks_for(Feature::anisotropic_refinement) && element.is_ultraweak() &&
        dual_problems.empty())
      input.times.measure("indicators", [&] { find_axis_needs(cycle.results); });
    cycle.measure_errors();
    return cycle.finish();
  }

  std::optional<PiecewisePolynomial> influence(const CycleResults &results) const override {
    if (followings.empty())
      return std::nullopt;
    return PiecewisePolynomial::from_tests(results.discretization(), results.test_function);
  }

private:
  /// How the dual indicator follows a goal.
  struct Following {
    std::shared_ptr<const DualIndicator> indicator;
    /// Null unless that is another functional than the goal.
    std::shared_ptr<const Goal> functional;
  };

  struct GoalLoads {
    /// The goal or its tangent, and likewise what the dual indicator follows.
    std::shared_ptr<const Goal> linear;
    std::shared_ptr<const Goal> followed;
    Density density;
    Load load;
    /// Of the latter. Its load is there if it is not the goal's.
    Density marking_density;
    std::optional<Load> marking;
    /// The value of `linear`.
    double value = 0;
  };

  struct Loads {
    Load primal;
    /// One for each goal. That of a combination stays empty.
    std::vector<GoalLoads> goals;
  };

  /// Those of the goals that are not linear must wait for the solution.
  Loads loads_of(CycleSteps &cycle) const {
    Loads loads{cycle.times.measure("loads", [&] { return primal_load(cycle.discretization()); }),
                std::vector<GoalLoads>(task.goals.size())};
    cycle.results.goals.resize(task.goals.size());
    for (std::size_t g = 0; g < task.goals.size(); ++g)
      if (task.goals[g].functional && task.goals[g].functional->is_linear())
        loads.goals[g] = loads_of(cycle, g);
    return loads;
  }

  GoalLoads loads_of(CycleSteps &cycle, std::size_t g) const {
    const Discretization &discretization = cycle.discretization();
    const std::shared_ptr<const Tangent> &tangent = cycle.results.goals[g].tangent;
    // A tangent may be zero, as at a minimum.
    const auto density_of = [&](const Goal &linear) {
      return tangent ? without_constants(discretization, linear.density(discretization))
                     : cycle.density_of(&linear, g);
    };
    GoalLoads loads;
    loads.linear = loads.followed = tangent ? tangent : task.goals[g].functional;
    loads.density = density_of(*loads.linear);
    loads.load =
        cycle.times.measure("loads", [&] { return dual_load(discretization, loads.density); });
    if (followings.empty())
      return loads;
    const auto &[indicator, other] = followings[g];
    if (other)
      loads.followed = tangent ? other->tangent(discretization, cycle.results.solution) : other;
    loads.marking_density = other ? density_of(*loads.followed) : loads.density;
    if (indicator->adapt_density(discretization, loads.marking_density) || other)
      loads.marking = dual_load(discretization, loads.marking_density);
    return loads;
  }

  void want_duals(const GoalLoads &loads, GoalResults &results, std::vector<Wanted> &wanted) const {
    if (loads.linear && solves_dual())
      wanted.push_back({loads.load, results.dual_solution.emplace()});
    if (loads.marking)
      wanted.push_back({*loads.marking, results.marking_solution.emplace()});
  }

  /// Linearizes the other goals at the solution, and solves their dual problems.
  void solve_for_tangents(CycleSteps &cycle, Loads &loads) const {
    CycleResults &results = cycle.results;
    std::vector<Wanted> wanted;
    for (std::size_t g = 0; g < task.goals.size(); ++g)
      if (const auto &goal = task.goals[g].functional; goal && !goal->is_linear()) {
        results.goals[g].tangent = cycle.times.measure(
            "loads", [&] { return goal->tangent(cycle.discretization(), results.solution); });
        if (solves_dual())
          want_duals(loads.goals[g] = loads_of(cycle, g), results.goals[g], wanted);
      }
    if (wanted.empty())
      return;
    std::vector<const Load *> all;
    all.reserve(wanted.size());
    for (const Wanted &each : wanted)
      all.push_back(&each.load);
    std::vector<Solution> solutions = results.system->solver.solve(all);
    for (std::size_t k = 0; k < wanted.size(); ++k)
      wanted[k].solution = std::move(solutions[k]);
  }

  /// Returns the softest mode, if the goal's bound needs it.
  std::optional<SoftestMode> solve(CycleSteps &cycle, Loads &loads) const {
    const Discretization &discretization = cycle.discretization();
    CycleResults &results = cycle.results;
    results.has_interfaces = true;
    std::vector<Wanted> wanted{{loads.primal, results.solution}};
    std::vector<Load> for_bounds(dual_problems.size());
    for (std::size_t g = 0; g < for_bounds.size(); ++g) {
      cycle.times.measure("loads", [&] { for_bounds[g] = dual_problems[g].load(discretization); });
      wanted.push_back({for_bounds[g], results.goals[g].bounding_solution.emplace()});
    }
    for (std::size_t g = 0; g < task.goals.size(); ++g)
      want_duals(loads.goals[g], results.goals[g], wanted);

    std::optional<SoftestMode> mode;
    cycle.solve(wanted, [&] {
      mode = doubtful_mode(cycle);
      solve_for_tangents(cycle, loads);
      check_solvable(discretization, results.solution, results.system->solver);
    });
    return mode;
  }

  std::optional<SoftestMode> doubtful_mode(CycleSteps &cycle) const {
    const Waves &waves = cycle.input.waves;
    if (!task.asks_for(Feature::goal_error_estimate) ||
        (!waves.may_hide_a_mode() && cycle.input.norm_serves))
      return std::nullopt;
    return cycle.times.measure("goal error estimate", [&] {
      return softest_mode(cycle.discretization(), cycle.results.system->solver,
                          start_from(cycle.discretization(), cycle.results.solution.fields), 12,
                          waves.exist());
    });
  }

  void estimate(CycleSteps &cycle, Loads &loads) const {
    CycleResults &results = cycle.results;
    results.record.eta = cycle.set_residual_indicators(results.indicators.primal, results.solution);
    for (std::size_t g = 0; g < task.goals.size(); ++g)
      if (task.goals[g].functional)
        estimate_goal(cycle, g, loads.primal, loads.goals[g]);
  }

  void estimate_goal(CycleSteps &cycle, std::size_t g, const Load &primal, GoalLoads &loads) const {
    const Discretization &discretization = cycle.discretization();
    CycleResults &results = cycle.results;
    GoalResults &found = results.goals[g];
    loads.value = apply_trial_load(discretization, loads.load, results.solution);
    const double value = found.tangent ? found.tangent->value() : loads.value;
    std::optional<double> eta_dual;
    if (!followings.empty()) {
      const Solution &dual =
          found.marking_solution ? *found.marking_solution : found.dual_solution.value();
      eta_dual = cycle.set_star_indicators(
          found.dual_indicators, *followings[g].indicator, dual,
          with_multipliers(std::move(loads.marking_density), task.constraints, dual,
                           discretization),
          [&](const Discretization &on) {
            return with_multipliers(without_constants(on, loads.followed->lifted_density(on)),
                                    task.constraints, dual, on);
          });
      found.influence = std::move(results.test_function);
    }

    cycle.record_goal(g, value, eta_dual);
    if (!found.dual_solution)
      return;
    // From here on, the load is the one that the influence function solves for.
    double of_constraints = 0;
    for (std::size_t k = 0; k < task.constraints.size(); ++k)
      of_constraints +=
          found.dual_solution->multipliers[static_cast<Index>(k)] * task.constraints[k].value;
    if (!task.constraints.empty()) {
      loads.density = with_multipliers(std::move(loads.density), task.constraints,
                                       *found.dual_solution, discretization);
      loads.load = dual_load(discretization, loads.density);
    }
    if (task.goals[g].is_unnamed())
      results.record.goals[g].dual_value =
          apply_test_load(discretization, primal, loads.load, *found.dual_solution) -
          of_constraints + (value - loads.value);
  }

  void estimate_goal_errors(CycleSteps &cycle, const Loads &loads,
                            const std::optional<SoftestMode> &mode) const {
    const Discretization &discretization = cycle.discretization();
    CycleResults &results = cycle.results;
    std::list<BlockInfluence> influences;
    std::vector<SolvedGoal> solved;
    for (std::size_t g = 0; g < task.goals.size(); ++g)
      if (const GoalLoads &of = loads.goals[g]; of.linear) {
        const Solution &dual = results.goals[g].dual_solution.value();
        const double allowed =
            task.tolerances.empty()
                ? 0
                : task.tolerances[g].allowed_at(results.record.goals[g].value.value());
        const BlockInfluence &influence = influences.emplace_back(discretization, of.load, dual);
        solved.push_back({*of.linear,
                          results.goals[g].tangent.get(),
                          {{discretization, of.density, of.value, results.solution, influence,
                            primal_indicators(discretization, results.solution),
                            primal_indicators(discretization, dual), results.is_unsolved},
                           of.load,
                           dual,
                           influence.coefficients,
                           results.system->solver},
                          allowed});
      }
    std::vector<GoalAssessment> found =
        assess_goals(solved, cycle.enriched(), cycle.input.waves, mode, cycle.solver,
                     task.marks_by_goal_error, [&](const EnrichedSolutions &better) {
                       if (sensitivities)
                         differentiate(cycle, better);
                       if (task.asks_for(Feature::anisotropic_refinement))
                         results.better_fields = PiecewisePolynomial::from_fields(
                             cycle.enriched(), better.primal.fields);
                     });
    for (std::size_t g = 0; g < solved.size(); ++g)
      if (is_held_up_by_reflection(solved[g].solved, found[g].evidence))
        results.notes.emplace_back(
            "the ± is mostly from the matched layer, which no refinement cures. Keep sources, the "
            "walls' data, changes of the material and the goal's weight out of it. If they are, "
            "make it thicker.");
    auto next = found.begin();
    for (std::size_t g = 0; g < task.goals.size(); ++g)
      if (loads.goals[g].linear)
        results.record.goals[g].estimate =
            results.goals[g].assessment.emplace(std::move(*next++)).evidence.estimate;
  }

  /// From u+, if there is one.
  void find_axis_needs(CycleResults &results) const {
    const CellTable &table = results.discretization().cells();
    const std::optional<PiecewisePolynomial> own =
        results.better_fields ? std::nullopt : std::optional(fields(results));
    std::vector<AxisNeeds> &needs = results.axis_needs.emplace();
    for (int c = 0; c < table.n_owned(); ++c)
      needs.push_back({axis_energies(table.dim, own ? *own : results.better_fields.value(), c),
                       gain_of_an_order});
  }

  void bound(CycleSteps &cycle) const {
    std::vector<const Solution *> solutions;
    solutions.reserve(dual_problems.size());
    for (const GoalResults &goal : cycle.results.goals)
      solutions.push_back(&goal.bounding_solution.value());
    cycle.bound_goals(dual_problems, solutions);
  }

  void differentiate(CycleResults &results, const Loads &loads) const {
    std::vector<Sensitivities::Dual> duals;
    for (std::size_t g = 0; g < task.goals.size(); ++g)
      if (task.goals[g].functional && !task.goals[g].sensitivities.empty())
        duals.push_back(
            {g, std::make_shared<BlockInfluence>(results.discretization(), loads.goals[g].load,
                                                 results.goals[g].dual_solution.value())});
    sensitivities.value().evaluate(results.discretization(), results.solution, duals,
                                   results.record.goals);
  }

  /// From the solutions at one order more, which the estimate has made anyway.
  void differentiate(CycleSteps &cycle, const EnrichedSolutions &better) const {
    std::vector<Sensitivities::Dual> duals;
    auto next = better.duals.begin();
    for (std::size_t g = 0; g < task.goals.size(); ++g)
      if (task.goals[g].functional)
        if (const EnrichedDual &dual = *next++; !task.goals[g].sensitivities.empty())
          duals.push_back(
              {g, std::make_shared<BlockInfluence>(cycle.enriched(), dual.load, dual.solution)});
    sensitivities.value().evaluate(cycle.enriched(), better.best(), duals,
                                   cycle.results.record.goals);
  }

  std::optional<Sensitivities> sensitivities;
  /// One for each goal, if the run bounds them.
  std::vector<DualData> dual_problems;
  /// One for each goal. Empty if the run does not estimate the influence functions' errors.
  std::vector<Following> followings;
};

const bool registered = Methods::add(
    {"dpg",
     "minimizes the residual in the dual of the test norm, and solves the dual problem by DPG*.",
     {formulation_entry(), enrichment_entry()},
     [] {
       return MethodDescription{
           dpg_abilities(), [](const Parameters &parameters, const Problem &problem, Task task) {
             return make_dpg(parameters, problem, std::move(task),
                             read_dpg_element(parameters, problem.mesh));
           }};
     }});

} // namespace

std::shared_ptr<const Method> make_dpg(const Parameters &parameters, const Problem &problem,
                                       Task task, const ElementSettings &element) {
  auto method = std::make_shared<Dpg>(parameters, problem, std::move(task), element);
  check_dpg(parameters, problem, *method);
  return method;
}

} // namespace dpgstar
