#pragma once

#include "conditions/boundary_conditions.h"
#include "quadrature/datum.h"

namespace dpgstar {

/// Of a source, which may be constant.
Datum datum_of_source(const Expression &source);

/// A problem's data, with what is known of where they are rough.
struct ProblemData {
  ProblemData(const Expression &source, const std::shared_ptr<const Equation> &equation,
              const BoundaryConditions &conditions);

  Datum source;
  /// All side by side, as in Equation::coefficients_at.
  Datum coefficients;
  /// For each of BoundaryConditions::all.
  std::vector<Datum> boundary_values;
  /// The coefficients of each of BoundaryConditions::impedances.
  std::vector<Datum> walls;
};

} // namespace dpgstar
