#pragma once

#include "solvers/saddle_point_solver.h"

namespace dpgstar {

/// A solution's interface dofs on each owned cell, for transfer_interfaces. Each cell has those of
/// one solution after another.
std::vector<DenseVector> cell_dofs(const Discretization &discretization,
                                   const std::vector<const Solution *> &solutions);

/// A goal's dual problem at one order more.
struct EnrichedDual {
  Solution solution;
  Load load;
  /// G(u+)
  double goal = 0;
  /// What the solver may have left of it.
  double doubt = 0;
  /// L^T v_h, for the influence function of the lower order.
  CellValues of_lower = {};
};

/// A problem and its duals on the same mesh at one order more.
struct EnrichedSolutions {
  const Solution &best() const { return corrected ? *corrected : primal; }

  /// l - W u_h: the whitened residual of the lower order's solution.
  CellValues lower_residual;
  Solution primal;
  /// Of a nonlinear problem: after a second step with the same matrix.
  std::optional<Solution> corrected;
  /// What one order more changes in the prescribed traces, with ghosts.
  DenseVector trace_change;
  std::vector<EnrichedDual> duals;
};

/// What the lower order has found of a linear goal, and its load at one order more.
struct DualStart {
  const Solution &dual;
  /// test_function of `dual`
  const CellValues &coefficients;
  double goal;
  Load enriched_load;
  /// The error that the run would stop at, or 0.
  double allowed = 0;
};

/// CG starts from u_h and from the multiplier lambda_h, and G(u) + lambda . residual(u) is off by
/// only the product of their two errors. So a few steps give the goal, though not each cell's
/// residual. CG stops there if this is set, and accepts the result.
using AcceptsRough = std::function<bool(const EnrichedSolutions &)>;

/// Whether those steps serve this problem. Else its solver must not take CG.
bool suits_few_steps(const Discretization &enriched, const SolverSettings &settings);

/// All share one factorization or preconditioner. Collective.
EnrichedSolutions solve_enriched(const Discretization &discretization, const Solution &primal,
                                 std::vector<DualStart> goals, const Discretization &enriched,
                                 SaddlePointSolver &solver, const AcceptsRough &accepts_rough);

} // namespace dpgstar
