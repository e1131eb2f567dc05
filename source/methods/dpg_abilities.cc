// What DPG can do, and what it refuses.

#include "methods/dpg.h"

namespace dpgstar {
namespace {

void check_local_conservation(const Parameters &parameters, const Problem &problem,
                              const Method &method) {
  const Entry entry = parameters["Discretization/Local conservation"];
  if (problem.variables().conserved.empty())
    entry.refuse("this equation declares no conservation law.");
  if (method.element.constraint_weight > 1e4 && !method.task.asks_for(Feature::qr))
    parameters["Discretization/Constraint weight"].refuse(
        "the normal equations lose its square in accuracy. Above 1e4, local conservation needs "
        "Solver/Type = qr.");
  if (method.element.has_multipliers() && method.task.asks_for(Feature::single_precision))
    entry.refuse("in single precision this needs a Constraint weight.");
}

} // namespace

void check_conforming_form(const Method &method, const Problem &problem, const Entry &entry) {
  if (problem.survey.is_nonlinear)
    entry.refuse("a nonlinear equation needs the ultraweak formulation.");
  for (const Feature feature : need_traces)
    if (method.task.asks_for(feature))
      entry.refuse(feature_names().at(feature) + " needs the ultraweak formulation.");
  if (problem.equation->absorber() != nullptr && method.task.asks_for(Feature::goal_error_estimate))
    entry.refuse(
        "the ± of a problem with a matched layer's Thickness needs the ultraweak formulation.");
  if (problem.source.n_components() > problem.variables().tests.front().n_components)
    entry.refuse("a source in the further equations needs the ultraweak formulation.");
  try {
    method.formulation(problem, {});
  } catch (const DataError &error) {
    entry.refuse(error.what());
  }
}

Abilities dpg_abilities() {
  return {{Feature::goal_error_estimate},
          {Feature::guaranteed_bound,
           "for diffusion and elasticity, in the ultraweak formulation",
           {Feature::constraints}},
          {Feature::dual_marking},
          {Feature::adaptive_refinement},
          {Feature::anisotropic_refinement},
          {Feature::axis_orders, "in the ultraweak formulation", {Feature::guaranteed_bound}},
          {Feature::nonlinear_equation, "in the ultraweak formulation"},
          {Feature::boundary_goal},
          {Feature::named_goals},
          {Feature::expression_goal},
          {Feature::sensitivities,
           "in the ultraweak formulation",
           {Feature::constraints, Feature::local_conservation}},
          {Feature::impedance},
          {Feature::boundary_frame, "in the ultraweak formulation"},
          {Feature::periodic, "in the ultraweak formulation"},
          {Feature::free_body, "in the ultraweak formulation", {Feature::constraints}},
          {Feature::tangential_traces, "in the ultraweak formulation"},
          {Feature::maximum_rule, "in the ultraweak formulation", {Feature::guaranteed_bound}},
          {Feature::continuation},
          {Feature::local_conservation},
          {Feature::constraints},
          {Feature::cg},
          {Feature::qr},
          {Feature::single_precision},
          {Feature::condition_numbers}};
}

void check_dpg(const Parameters &parameters, const Problem &problem, const Method &method) {
  const ElementSettings &element = method.element;
  if (element.local_conservation)
    check_local_conservation(parameters, problem, method);
  if (element.enrichment == 0)
    parameters["Discretization/Enrichment"].refuse(
        "DPG needs at least 1: without enrichment its matrix is singular and its "
        "fluxes are not determined. Only Method = dpg* can do with 0.");
  if (!element.is_ultraweak())
    check_conforming_form(method, problem, parameters["Discretization/Formulation"]);
  if (problem.free_constant && method.task.asks_for(Feature::constraints))
    method.task.constraints.front().entry.refuse(
        "the boundary conditions leave a constant free, which is settled by zero mean. Constraints "
        "need a problem with one solution.");
}

} // namespace dpgstar
