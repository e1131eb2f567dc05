#pragma once

#include "newton/gauss_newton.h"

namespace dpgstar {

/// A way from an easy problem at 0 to the user's at 1, as far as it could be followed.
struct Path {
  /// Solves the problem at a share of the way, from some fields. Throws a RunError if it cannot.
  using Solve = std::function<NewtonResult(double, const CellFields &, const NewtonSettings &)>;

  /// In steps that adapt. Each need only be solved well enough to lead to the next. Collective.
  static Path follow(CellFields start, NewtonSettings settings, const Solve &solve);
  static constexpr double least_step = 3e-3;

  double reached = 0;
  CellFields fields;
  /// As in NewtonResult.
  double relative_residual = 0;
  int n_accepted = 0;
  int n_solves = 0;
};

/// Along the settings' continuation. Collective.
NewtonResult follow_constant(const Problem &problem, const InterfaceSpace &space, BlockStore &store,
                             const NewtonSettings &settings, const SolverSettings &solver,
                             PhaseTimes &times);

} // namespace dpgstar
