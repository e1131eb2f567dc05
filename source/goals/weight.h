#pragma once

#include "problem/problem.h"
#include "quadrature/adaptive_quadrature.h"

namespace dpgstar {

/// What multiplies a variable in a goal.
struct Weight {
  /// From an expression per component. The plain "1" serves a variable of any size.
  static Weight read(const Entry &entry, const Problem &problem, const Variable &variable,
                     bool has_normal = false);

  /// For an integral: of an axisymmetric problem it gets the factor 2 pi x.
  Weight over_the_body(const Problem &problem) const;

  /// On these boundaries, or on the cells if there are none.
  Datum datum(const std::set<int> &boundary_ids = {}) const {
    return is_constant ? Datum() : Datum(at, guide, Datum::Kind::density, boundary_ids);
  }

  /// Refuses a weight that is not finite on these patches, or zero at all the points that a first
  /// mesh could see, unless its datum is rough somewhere.
  void check(const std::vector<Patch> &patches, int initial_refinements, const Datum &datum,
             const CoarseMesh &mesh) const;

  /// Takes what an Integrand takes. A row per point and a column per component.
  PointFunction at;
  Guide guide;
  /// The components that may not be zero.
  std::vector<int> components;
  /// For messages.
  Entry entry;
  /// A term beside others may be zero, or be fixed by the boundary conditions.
  bool is_whole_goal = true;
  /// But for that factor, which is nowhere rough.
  bool is_constant = false;
};

/// The cause for which a weight is refused that no quadrature point sees.
std::string zero_weight_fault(bool has_free_constant = false);

} // namespace dpgstar
