#pragma once

#include <dpgstar/base/types.h>

namespace dpgstar {

/// What one cycle shows of its goal's error. All but the flags and the place are in the goal's
/// units.
struct GoalEvidence {
  /// What no comparison of orders shows.
  double beyond_orders() const { return doubt + of_model + noise; }

  double value = 0;
  /// G(u+) - G(u_h), where u+ has one order more.
  double estimate = 0;
  /// The error that is left in u+, judged by how little the cells' residuals fell.
  double unseen = 0;
  /// The part of that from cells whose residual hardly fell, where it is a mere guess.
  double stalled = 0;
  /// The sum of all that the cells may add to the error, if nothing cancelled.
  double gross = 0;
  /// From data that the quadrature has not resolved, and layers that the mesh has not.
  double doubt = 0;
  /// From the solvers and round-off.
  double noise = 0;
  /// Whether the mesh passes the checks of resolution.h.
  bool is_resolved = true;
  /// Without a solve at one order more, only the value and the place are known. Nor does more count
  /// under a test norm whose scales are unknown.
  bool is_estimated = true;
  /// Whether three orders on this mesh have shown the rate, so that a ± needs no earlier cycle.
  /// Only the newest cycle is asked, so a checkpoint does not hold it.
  bool shows_its_rate = false;
  /// Under DPG: the factor by which one order more shrinks eta, and the error of G(u+) with its
  /// sign, as the cells' factors foretell it. A checkpoint holds neither.
  double gain = 1;
  double left = 0;
  /// What the first check that fails looks for. A checkpoint does not hold it either.
  const char *unresolved = "the problem's waves, layers or softest mode";
  /// The cell that adds most to the error: its centre, and its size over the domain's shortest
  /// side.
  Position place = Position::Zero();
  double place_size = 1;
  /// From the difference between the problem that is solved and the one that is meant, which no
  /// refinement shrinks, and where most of it comes from.
  double of_model = 0;
  Position model_place = Position::Zero();
};

} // namespace dpgstar
