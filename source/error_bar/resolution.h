#pragma once

#include "error_bar/goal_error.h"
#include "error_bar/softest_mode.h"
#include "problem/waves.h"

// Where a mesh cannot hold a wave or a soft mode, DPG lets the solution and the influence function
// fade out, at one order more too. So these checks do not rely on the estimate. All are collective.
namespace dpgstar {

/// A flag per owned cell, which is set where refinement is needed. It may be empty.
using CellFlags = std::vector<bool>;

/// What a cycle has found of one goal.
struct Findings {
  const SolvedPair &solved;
  const GoalError &error;
  const Waves &waves;
  /// Null for a linear goal.
  const Remainder *remainder;
  const DenseVector &layer_doubts;
};

struct ResolutionCheck {
  /// It ends the sentence "the mesh does not resolve ...".
  const char *subject;
  CellFlags (*cells)(const Findings &);
};

/// Those of any method, in the order in which the mesh is to pass them.
const std::vector<ResolutionCheck> &resolution_checks();

/// If one order more finds the mode much softer, the cells that made it too stiff. `solver` is that
/// of `enriched`.
CellFlags too_coarse_for(const SoftestMode &mode, const Discretization &discretization,
                         const Discretization &enriched, SaddlePointSolver &solver);

/// Flags the owned cells with such a value, or one that is not a number.
CellFlags above_half_the_mean(const DenseVector &values, MPI_Comm comm);

/// What each owned cell may add to the goal's error by a layer far thinner than it is, which both
/// orders miss alike. Such a layer keeps the residual from falling: `gains` are as in GoalError.
/// The influence function may then be all wrong in the cell.
DenseVector layer_doubt(const Waves &waves, const SolvedPair &solved, const DenseVector &gains);

} // namespace dpgstar
