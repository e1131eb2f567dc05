#pragma once

#include "goals/goal.h"

namespace dpgstar {

/// That a linear functional of the solution has a given value.
struct Constraint {
  static void declare(Declarations &declarations);
  /// The subsections of Constraints.
  static std::vector<Constraint> read(const Parameters &parameters, const Problem &problem);

  std::shared_ptr<const Goal> functional;
  double value;
  Entry entry;
};

/// Turns the unconstrained solution into the constrained one: 3.2 of "Discrete least-squares finite
/// element methods". `responses` are the solutions for the constraints' `loads`. With a `weight`
/// it minimizes eta^2 + weight^2 |C u - d|^2, and with 0 it makes C u = d.
///
/// A row of C is dense, so it stays out of the sparse factorization in both cases. Collective.
void impose(const std::vector<Constraint> &constraints, const std::vector<Load> &loads,
            const std::vector<Solution> &responses, double weight,
            const Discretization &discretization, Solution &solution);

} // namespace dpgstar
