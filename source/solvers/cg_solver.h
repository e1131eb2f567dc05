#pragma once

#include "condensed/conjugate_gradients.h"
#include "condensed/preconditioner.h"
#include "solvers/condensed_solver.h"

namespace dpgstar {

/// Preconditioned CG. It throws a RunError if it stalls.
class CgSolver : public CondensedSolver {
public:
  explicit CgSolver(const SolverContext &context);

  DenseVector apply_inverse(const DenseVector &right_hand_side) const override;
  /// Until the error is below the settings' tolerance, and far below eta.
  CondensedSolutions solve(const CondensedLoads &loads) const override;

  /// Sees CG before its first step and after each. Gives the targets of the next step, or none to
  /// stop.
  using StoppingRule = std::function<std::vector<double>(const ConjugateGradients &)>;
  /// By the caller's rule in place of the settings. The systems have no norms of their loads.
  Matrix solve_until(const Matrix &right_hand_sides, const Matrix &guesses,
                     const StoppingRule &rule) const;

private:
  ConjugateGradients start(const Matrix &right_hand_sides, const Matrix &guesses,
                           bool with_load_norms = true) const;
  void converge_below_eta(ConjugateGradients &cg, const CondensedLoads &loads) const;
  bool tighten(const ConjugateGradients &cg, const CondensedLoad &first, double &tolerance) const;

  SolverContext context;
  Preconditioner preconditioner;
};

} // namespace dpgstar
