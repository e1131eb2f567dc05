#pragma once

#include "bounds/media/material.h"
#include "goals/linear_term.h"
#include "goals/named_goal.h"

namespace dpgstar {

/// Each of these problems is its own adjoint. So for the goal
///
///     (g, u) + (h, sigma) + <v, u> + <w, sigma . n>
///
/// the dual solution z solves the same equation, with f = g and k = -h. It is -w where u is
/// prescribed, and elsewhere its flux has the data v - beta w.
class DualData {
public:
  /// Refuses any other goal, in the name of the entry that asks for the bound.
  DualData(const Problem &problem, const NamedGoal &goal, const Entry &asking);

  RightHandSide data() const { return {source, conditions, roughness}; }
  /// The weights of what the problem prescribes: a flux v where that has u, and elsewhere a
  /// potential w.
  RightHandSide weights_of_data() const { return {no_source, known, known_roughness}; }
  /// The share of the goal by which its weights may be off.
  double uncertainty() const;

  /// As BoundaryValues::values. Collective.
  DenseVector boundary_values(const Discretization &discretization) const;
  /// For DPG. Collective.
  Load load(const Discretization &discretization) const;

private:
  std::vector<LinearTerm> terms;
  Expression source;
  BoundaryConditions conditions;
  ProblemData roughness;
  Expression no_source;
  BoundaryConditions known;
  ProblemData known_roughness;
};

} // namespace dpgstar
