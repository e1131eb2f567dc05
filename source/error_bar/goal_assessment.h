#pragma once

#include "error_bar/goal_error.h"
#include "error_bar/softest_mode.h"
#include "goals/goal.h"
#include "problem/waves.h"

namespace dpgstar {

/// All that a cycle can tell of its goal's error. Each vector has an entry per owned cell.
struct GoalAssessment {
  GoalEvidence evidence;
  /// What the cell may add to the error.
  DenseVector by_cell;
  /// The part of that which is only a guess: from rough data, a layer, or a residual that does not
  /// fall.
  DenseVector doubts;
  /// The factor by which one order more shrinks the residual. It is 1 where rough data or a layer
  /// rule. A guaranteed bound has none.
  DenseVector gains;
  /// The cells that fail the first check of resolution that any does.
  std::vector<bool> unresolved = {};

  /// As in Inconsistency. It may be empty.
  Positions of_laws = {};

  /// Takes the result of such a check, unless an earlier one has failed. Collective.
  void check(const char *subject, const std::function<std::vector<bool>()> &cells, MPI_Comm comm);
};

/// What finer quadrature and geometry would change of the goal, and no order shows.
struct Inconsistency {
  DenseVector by_cell;
  /// The part of that which is law_doubt.
  Positions of_laws;
};
/// The remainder is null for a linear goal. Collective.
Inconsistency inconsistency_of(const SolvedPair &solved, const Remainder *remainder);

/// Adds those and the layers to what a comparison of orders has shown, by any method, and checks
/// that the mesh resolves the problem. It leaves out the softest mode. Collective.
GoalAssessment assessment_of(const SolvedPair &solved, const GoalError &error,
                             const Remainder *remainder, const Inconsistency &of_data,
                             const Waves &waves);

/// A goal and its solved dual problem.
struct SolvedGoal {
  /// The goal itself, or its tangent.
  const Goal &linear;
  /// Null for a linear goal.
  const Tangent *tangent;
  SolvedBlocks solved;
  /// As in DualStart.
  double allowed = 0;
};

/// Solves at one order more, on `enriched`, and checks what that cannot see. The goals have one
/// primal solution. `mode` is that of the lower order, if the problem needs the check.
/// `steers_marking` says that the marking rule reads the result. `use_better` gets the solutions at
/// one order more. Collective.
std::vector<GoalAssessment>
assess_goals(const std::vector<SolvedGoal> &goals, const Discretization &enriched,
             const Waves &waves, const std::optional<SoftestMode> &mode, SolverSettings settings,
             bool steers_marking, const std::function<void(const EnrichedSolutions &)> &use_better);

} // namespace dpgstar
