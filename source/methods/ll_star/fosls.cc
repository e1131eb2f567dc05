// First-order system least squares. It is DPG on the strong form where the equation has one, and
// else has continuous fields.

#include "methods/catalogue.h"
#include "methods/dpg.h"
#include "methods/ll_star/conforming_method.h"

#include <algorithm>

namespace dpgstar {
namespace {

std::shared_ptr<const Method> make_fosls(const Parameters &parameters, const Problem &problem,
                                         Task task) {
  if (!problem.survey.is_nonlinear && has_conforming_forms(*problem.equation)) {
    ElementSettings element = ElementSettings::read(parameters, WeakForm::strong);
    element.enrichment = 2;
    return make_dpg(parameters, problem, std::move(task), element);
  }
  check_abilities(parameters, ConformingMethod::abilities(), task.requests,
                  ", on an equation without a strong formulation");
  ElementSettings element = ElementSettings::read(parameters, WeakForm::none);
  element.enrichment = 0;
  return std::make_shared<ConformingMethod>(parameters, std::move(task), element,
                                            ConformingSettings{ConformingKind::fosls});
}

Abilities abilities() {
  const Abilities in_any_case = ConformingMethod::abilities();
  Abilities all = dpg_abilities();
  const auto is_for_ultraweak = [](const Ability &ability) {
    return ability.feature == Feature::continuation ||
           std::count(std::begin(need_traces), std::end(need_traces), ability.feature) > 0;
  };
  all.erase(std::remove_if(all.begin(), all.end(), is_for_ultraweak), all.end());
  for (Ability &ability : all)
    ability.proviso =
        find_ability(in_any_case, ability.feature) != nullptr && ability.feature != Feature::cg
            ? ""
            : "for a linear equation that has a strong formulation";
  return all;
}

const bool registered =
    Methods::add({"fosls", "minimizes the residual of the first-order system in L2.", {}, [] {
                    return MethodDescription{abilities(), make_fosls};
                  }});

} // namespace
} // namespace dpgstar
