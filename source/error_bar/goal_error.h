#pragma once

#include "error_bar/goal_evidence.h"
#include "estimators/influence.h"
#include "goals/goal.h"
#include "solvers/enriched_solve.h"

namespace dpgstar {

/// A problem and its dual, solved on one discretization by any method.
struct SolvedPair {
  const Discretization &discretization;
  /// The goal's density, and its value.
  const Density &density;
  double goal;
  const Solution &primal;
  const Influence &influence;
  /// The size of each one's error or residual, on each owned cell.
  DenseVector eta;
  DenseVector eta_dual;
  /// Whether the mesh was too coarse to solve a nonlinear problem on.
  bool is_unsolved = false;
};

/// The same from the cells' blocks.
struct SolvedBlocks : SolvedPair {
  const Load &goal_load;
  const Solution &dual;
  /// test_function of `dual`
  const CellValues &coefficients;
  /// That found them.
  const SaddlePointSolver &solver;
};

struct GoalError {
  /// Without `doubt` and `is_resolved`.
  GoalEvidence evidence;
  /// What each owned cell may add to the error, without cancellation.
  DenseVector by_cell;
  /// The factor by which one order more shrinks its residual.
  DenseVector gains;
  /// The part of `stalled` that it has.
  DenseVector stalled;
};

/// Sets the evidence's place to the cell with the largest value on any rank. Collective.
void locate_largest(const Discretization &discretization, const DenseVector &values,
                    GoalEvidence &evidence);

/// Compares the solutions with those at one order more. `sharper_density` is the goal's, on
/// `enriched`. Collective.
GoalError weigh_goal_error(const SolvedBlocks &solved, const Discretization &enriched,
                           const EnrichedSolutions &better, const EnrichedDual &dual,
                           const Density &sharper_density);

/// Turns the error of a tangent into that of its goal, which has this value. `correction` is what
/// the solver knows that u+ lacks of the tangent's value. Collective.
void add_remainder(const SolvedBlocks &solved, const Remainder &remainder, double value,
                   double correction, GoalError &error);

} // namespace dpgstar
