// LL*, and the three methods that make continuous fields of it. conforming_solver.h has their
// systems.

#include "methods/dpg.h"
#include "methods/ll_star/conforming_method.h"

namespace dpgstar {
namespace {

/// An entry that cannot matter stays unread, so that its alternatives make one run.
std::shared_ptr<const Method> make(ConformingKind kind, const Parameters &parameters, Task task) {
  ElementSettings element = ElementSettings::read(parameters, WeakForm::none);
  element.enrichment = 0;
  ConformingSettings settings{kind};
  if (settings.has_continuous_fields()) {
    element.enrichment = parameters["Discretization/Enrichment"].integer();
    element.test_pieces = parameters["Discretization/Test mesh"].value == "refined" ? 2 : 1;
    settings.has_strong_inflow = parameters["Discretization/Inflow condition"].value == "strong";
  }
  if (kind == ConformingKind::single_stage)
    settings.weight = parameters["Discretization/Single stage weight"].real();

  if (element.test_pieces > 1 &&
      (!task.marks_all || parameters["Adaptivity/Refinement"].value != "h"))
    parameters["Discretization/Test mesh"].refuse(
        "a refined test mesh needs uniform refinement in h.");
  if (kind == ConformingKind::inverse_ll_star && element.enrichment == 0 &&
      element.test_pieces == 1)
    parameters["Discretization/Enrichment"].refuse(
        "inverse ll* needs more test functions than fields: at least 1, or Test mesh = refined.");
  return std::make_shared<ConformingMethod>(parameters, std::move(task), element, settings);
}

void add(const std::string &name, ConformingKind kind, const std::string &meaning,
         const Declarations &entries) {
  const auto make_this = [kind](const Parameters &parameters, const Problem &, Task task) {
    return make(kind, parameters, std::move(task));
  };
  Abilities abilities = ConformingMethod::abilities();
  for (Ability &ability : abilities)
    if (ability.feature == Feature::adaptive_refinement &&
        ConformingSettings{kind}.has_continuous_fields())
      ability.proviso = "with Test mesh = same";
  Methods::add({name, meaning, entries, [abilities, make_this] {
                  return MethodDescription{abilities, make_this, true};
                }});
}

Declarations for_continuous_fields(Declarations more = {}) {
  more.insert(
      more.begin(),
      {enrichment_entry(),
       {"Discretization/Test mesh", "same", Pattern::choice({"same", "refined"}),
        "For 'inverse ll*', 'single stage' and 'two stage': the test space may lie on the "
        "once-refined mesh."},
       {"Discretization/Inflow condition", "strong", Pattern::choice({"strong", "weak"}),
        "Whether the continuous field of 'inverse ll*', 'single stage' and 'two stage' takes the "
        "inflow values at its nodes."}});
  return more;
}

bool add_all() {
  add("ll*", ConformingKind::ll_star,
      "the best approximation in L2 among the L* w, for conforming w.", {});
  add("two stage", ConformingKind::two_stage,
      "projects the solution of ll* onto continuous fields.", for_continuous_fields());
  add("single stage", ConformingKind::single_stage, "ll* and that projection in one system.",
      for_continuous_fields({{"Discretization/Single stage weight", "1", Pattern::real(1e-6, 1e6),
                              "omega: the weight of the LL* term against the projection's."}}));
  add("inverse ll*", ConformingKind::inverse_ll_star,
      "continuous fields with the least residual against conforming test functions.",
      for_continuous_fields());
  return true;
}

const bool registered = add_all();

} // namespace
} // namespace dpgstar
