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
  DenseVector apply_roughly(const DenseVector &right_hand_side) const override;
  /// Until the error is below the settings' tolerance, and far below eta.
  CondensedSolutions solve(const CondensedLoads &loads) const override;

private:
  ConjugateGradients start(const Matrix &right_hand_sides, const Matrix &guesses,
                           bool with_load_norms = true) const;
  void converge_below_eta(ConjugateGradients &cg, const CondensedLoads &loads) const;
  bool tighten(const ConjugateGradients &cg, const CondensedLoad &first, double &tolerance) const;

  SolverContext context;
  Preconditioner preconditioner;
};

} // namespace dpgstar
