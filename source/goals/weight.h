#pragma once

#include "mesh/adaptive_quadrature.h"
#include "problem/problem.h"

namespace dpgstar {

/// What multiplies a variable in a goal.
struct Weight {
  /// From an expression per component. The plain "1" serves a variable of any size.
  static Weight read(const Entry &entry, const Problem &problem, const Variable &variable);

  /// Refuses a weight that is not finite on these patches, or zero at all the points that a first
  /// mesh could see.
  void check(const std::vector<Patch> &patches, int initial_refinements) const;

  /// Takes what an Integrand takes. A row per point and a column per component.
  std::function<Matrix(const Positions &, const Matrix &, int)> at;
  /// The components that may not be zero.
  std::vector<int> components;
  /// For messages.
  Entry entry;
  /// A term beside others may be zero, or be fixed by the boundary conditions.
  bool is_whole_goal = true;
};

} // namespace dpgstar
