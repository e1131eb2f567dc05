#pragma once

#include "goals/goal.h"
#include "solvers/constraint_rows.h"

namespace dpgstar {

/// That a linear functional of the solution has a given value.
struct Constraint {
  static void declare(Declarations &declarations);
  /// The subsections of Constraints.
  static std::vector<Constraint> read(const Parameters &parameters, const Problem &problem);

  std::shared_ptr<const Goal> functional;
  double value;
  /// As in ConstraintRow.
  double weight;
  Entry entry;
};

/// Collective.
std::vector<ConstraintRow> rows_of(const std::vector<Constraint> &constraints,
                                   const Discretization &discretization);

/// The density of the load g + C^T mu, for which `solution` solves the system without a border.
/// Collective.
Density with_multipliers(Density density, const std::vector<Constraint> &constraints,
                         const Solution &solution, const Discretization &discretization);

} // namespace dpgstar
