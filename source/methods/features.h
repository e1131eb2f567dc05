#pragma once

#include <dpgstar/base/parameters.h>

#include <map>
#include <optional>

namespace dpgstar {

/// What a parameter file can ask for that not every method can do.
enum class Feature {
  goal_error_estimate,
  guaranteed_bound,
  dual_marking,
  anisotropic_refinement,
  axis_orders,
  adaptive_refinement,
  nonlinear_equation,
  boundary_goal,
  named_goals,
  expression_goal,
  sensitivities,
  impedance,
  boundary_frame,
  periodic,
  free_body,
  tangential_traces,
  maximum_rule,
  continuation,
  local_conservation,
  constraints,
  cg,
  qr,
  single_precision,
  condition_numbers
};

/// Every feature, as messages and the manual call it.
const std::map<Feature, std::string> &feature_names();

/// The features that a run asks for, each with the entry that does.
using Requests = std::map<Feature, Entry>;

/// A feature that a method has.
struct Ability {
  Feature feature;
  /// For the manual: a limit that the method checks itself, such as "in the strong form".
  std::string proviso = {};
  /// The features that it cannot have at the same time.
  std::vector<Feature> excludes = {};
};
using Abilities = std::vector<Ability>;

/// Null if there is none.
const Ability *find_ability(const Abilities &abilities, Feature feature);

/// The first request that the abilities do not meet beside the others.
std::optional<Feature> first_lacking(const Abilities &abilities, const Requests &requests);

} // namespace dpgstar
