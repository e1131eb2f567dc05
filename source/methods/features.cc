#include "methods/features.h"

#include <algorithm>

namespace dpgstar {

const std::map<Feature, std::string> &feature_names() {
  static const std::map<Feature, std::string> names{
      {Feature::goal_error_estimate, "a tolerance or an estimate of the goal's error"},
      {Feature::guaranteed_bound, "a guaranteed bound"},
      {Feature::dual_marking, "goal-oriented marking"},
      {Feature::adaptive_refinement, "adaptive refinement"},
      {Feature::anisotropic_refinement, "anisotropic refinement"},
      {Feature::axis_orders, "an order for each axis"},
      {Feature::nonlinear_equation, "a nonlinear equation"},
      {Feature::boundary_goal, "a boundary integral as the goal"},
      {Feature::named_goals, "a named goal"},
      {Feature::expression_goal, "an expression or a mean as the goal"},
      {Feature::sensitivities, "a sensitivity"},
      {Feature::impedance, "an impedance condition"},
      {Feature::boundary_frame, "a condition in the boundary's frame"},
      {Feature::periodic, "a periodic pair"},
      {Feature::free_body, "a body that is not held"},
      {Feature::tangential_traces, "an equation with tangential traces"},
      {Feature::maximum_rule, "the maximum rule"},
      {Feature::continuation, "continuation"},
      {Feature::local_conservation, "local conservation"},
      {Feature::constraints, "a constraint"},
      {Feature::cg, "the iterative solver"},
      {Feature::qr, "the QR solver"},
      {Feature::single_precision, "single precision"},
      {Feature::condition_numbers, "the condition number"}};
  return names;
}

const Ability *find_ability(const Abilities &abilities, Feature feature) {
  const auto found = std::find_if(abilities.begin(), abilities.end(), [&](const Ability &ability) {
    return ability.feature == feature;
  });
  return found == abilities.end() ? nullptr : &*found;
}

std::optional<Feature> first_lacking(const Abilities &abilities, const Requests &requests) {
  for (const auto &[feature, entry] : requests)
    if (const Ability *ability = find_ability(abilities, feature);
        ability == nullptr || std::any_of(ability->excludes.begin(), ability->excludes.end(),
                                          [&](Feature other) { return requests.count(other) > 0; }))
      return feature;
  return std::nullopt;
}

} // namespace dpgstar
