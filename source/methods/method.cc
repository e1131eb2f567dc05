#include "methods/method.h"

#include "methods/cell_sizes.h"
#include "norms/energy.h"

namespace dpgstar {

std::vector<GoalRecord> Task::empty_records() const {
  std::vector<GoalRecord> records;
  records.reserve(goals.size());
  for (const NamedGoal &each : goals)
    records.push_back({each.name});
  return records;
}

std::vector<const Solution *> CycleResults::all_solutions() const {
  std::vector<const Solution *> all{&solution};
  if (dual_solution)
    all.push_back(&*dual_solution);
  for (const GoalResults &goal : goals)
    if (goal.bounding_solution)
      all.push_back(&*goal.bounding_solution);
  // A tangent's problem is solved after the others, and from zero.
  for (const GoalResults &goal : goals)
    for (const std::optional<Solution> *further : {&goal.dual_solution, &goal.marking_solution})
      if (further->has_value() && !goal.tangent)
        all.push_back(&**further);
  return all;
}

Formulation Method::formulation(const Problem &problem, const NormStretch &stretch) const {
  const auto formulation_of = [&](const ElementSettings &settings, const NormStretch &own) {
    Formulation result(reformulate(problem.equation, settings.form, problem.survey.pattern),
                       problem, settings, own);
    if (settings.form == WeakForm::primal && !settings.region_forms.empty())
      result.norm = energy_norm();
    else if (!result.variables().conforming.empty())
      result.least_test_scales.setConstant(result.variables().n_tests(), HUGE_VAL);
    return result;
  };
  Formulation result = formulation_of(element, stretch);
  std::set<WeakForm> others;
  for (const auto &[region, form] : element.region_forms)
    others.insert(form);
  for (const WeakForm form : others) {
    ElementSettings settings = element;
    settings.form = form;
    settings.norm = TestNorm::standard;
    result.others.push_back(formulation_of(settings, {}));
  }
  return result;
}

CellCost Method::cell_cost(const Problem &problem, int order) const {
  const CellSizes sizes(*this, problem, order);
  return {sizes.dofs, sizes.vector_bytes + unshared_share(problem, element) * sizes.block_bytes};
}

PiecewisePolynomial Method::fields(const CycleResults &results) const {
  return PiecewisePolynomial::from_fields(results.discretization(), results.solution.fields);
}

} // namespace dpgstar
