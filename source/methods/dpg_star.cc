// DPG*, the mirror image of DPG: the user's problem has the load g, and its dual is solved by DPG.

#include "condensed/zero_mean.h"
#include "element/evaluation.h"
#include "estimators/test_norm_error.h"
#include "methods/dpg.h"
#include "methods/star_loads.h"

namespace dpgstar {
namespace {

class DpgStar : public Method {
public:
  DpgStar(const Parameters &parameters, const Problem &problem, Task wanted)
      : Method(std::move(wanted), read_dpg_element(parameters, problem.mesh)),
        indicator(DualIndicators::get(parameters["Adaptivity/Dual indicator"].value)
                      .make(parameters, problem.symbols)) {
    const Entry name = parameters["Discretization/Method"];
    if (!problem.equation->adjoint())
      name.refuse("this equation has no statement for DPG*.");
    if (problem.free_constant &&
        (problem.free_constant->balanced_test < 0 || element.enrichment == 0))
      name.refuse(
          "with only fluxes prescribed, DPG* needs enrichment and an equation without advection.");
    if (element.enrichment == 0 &&
        (problem.dim() == 3 ||
         std::any_of(need_enrichment.begin(), need_enrichment.end(),
                     [&](Feature feature) { return task.asks_for(feature); })))
      parameters["Discretization/Enrichment"].refuse(
          "0 works only in 2D, with the direct solver in double precision, and without "
          "goal-oriented marking or condition numbers.");
    if (!element.is_ultraweak())
      parameters["Discretization/Formulation"].refuse("DPG* needs the ultraweak formulation.");
    check_partners(problem);
  }

  static Abilities abilities() {
    Abilities all{{Feature::adaptive_refinement}, {Feature::maximum_rule}};
    for (const Feature feature : need_enrichment)
      all.push_back({feature, "with an Enrichment of 1 or more"});
    return all;
  }

  Formulation formulation(const Problem &problem, const NormStretch &stretch) const override {
    return {problem.equation->adjoint(), problem, element, stretch};
  }
  bool has_test_norm() const override { return true; }
  bool solves_dual() const override { return task.asks_for(Feature::dual_marking); }
  std::vector<std::string> extra_errors() const override { return {"test_norm"}; }

  CycleResults solve_and_estimate(const CycleInput &input) const override {
    CycleSteps cycle(*this, input);
    const Discretization &discretization = cycle.discretization();
    CycleResults &results = cycle.results;
    CycleRecord &record = results.record;
    const auto sampled_data = [](const Discretization &on) { return data_density(on, false); };

    // Quadrature leaves pure flux data a little out of balance, which DPG* could not absorb.
    const Load data = input.times.measure("loads", [&] {
      return dual_load(discretization,
                       without_constants(discretization, data_density(discretization, true)));
    });
    const Density density =
        input.times.measure("loads", [&] { return sampled_data(discretization); });
    const Load goal = load_on_tests(discretization, cycle.density_of(task.goal()));
    std::vector<Wanted> wanted{{data, results.solution}};
    if (solves_dual())
      wanted.push_back({goal, results.dual_solution.emplace()});
    cycle.solve(wanted);

    input.times.measure("indicators", [&] {
      record.eta = cycle.set_star_indicators(results.indicators.primal, *indicator,
                                             results.solution, density, sampled_data);
      if (task.goal() != nullptr)
        record.goals[0].value = apply_to_tests(discretization, goal, results.test_function);
      if (results.dual_solution) {
        record.goals[0].dual_value = apply_trial_load(discretization, data, *results.dual_solution);
        record.goals[0].eta_dual =
            cycle.set_residual_indicators(results.indicators.dual, *results.dual_solution);
      }
    });
    cycle.measure_errors([&](std::size_t b, const Batch &batch) {
      return test_values(*batch.blocks, results.test_function[b]);
    });
    if (input.problem.has_exact(input.problem.variables().fields.back()))
      record.errors["test_norm"] = input.times.measure("errors", [&] {
        return test_norm_error(discretization, density, results.test_function);
      });
    return cycle.finish();
  }

  PiecewisePolynomial fields(const CycleResults &results) const override {
    PiecewisePolynomial function =
        PiecewisePolynomial::from_tests(results.discretization(), results.test_function);
    function.variables = results.discretization().problem.variables().fields;
    return function;
  }

  std::optional<PiecewisePolynomial> influence(const CycleResults &results) const override {
    if (!results.dual_solution)
      return std::nullopt;
    PiecewisePolynomial function =
        PiecewisePolynomial::from_fields(results.discretization(), results.dual_solution->fields);
    function.variables = results.discretization().problem.variables().tests;
    return function;
  }

private:
  static constexpr std::array<Feature, 5> need_enrichment{Feature::dual_marking, Feature::cg,
                                                          Feature::qr, Feature::single_precision,
                                                          Feature::condition_numbers};

  std::shared_ptr<const DualIndicator> indicator;
};

const bool registered = Methods::add(
    {"dpg*",
     "the solution lies in the test space, and its indicator is Adaptivity/Dual indicator.",
     {formulation_entry(), enrichment_entry()},
     [] {
       return MethodDescription{DpgStar::abilities(), make_method<DpgStar>};
     }});

} // namespace
} // namespace dpgstar
