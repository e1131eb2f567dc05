#pragma once

#include "solvers/saddle_point_solver.h"

namespace dpgstar {

/// The fields that leave the least residual for their size: a beam's bending, or a resonance.
struct SoftestMode {
  /// Of norm 1.
  CellValues fields;
  /// |u| / |B u|, which under the graph norm is the root of 1 + C^2. C is the stability constant,
  /// the largest |v| / |L* v|. A mesh that does not resolve the mode finds too little.
  double compliance = 0;
  /// |v| / |L* v| for the v that has the mode as its load. It shows a small C too.
  double response = 0;
  /// The norm of each field in the mode.
  DenseVector shares;
  /// |B u|^2 on each owned cell.
  DenseVector energies;
};

/// Fields of norm 1 that have some of every mode, and are the same on any number of ranks.
CellValues arbitrary_fields(const Discretization &discretization);

/// A solution with a little of those. Waves near its own are the ones that matter.
CellValues start_from(const Discretization &discretization, const CellValues &solution);

/// SoftestMode::compliance alone, at a fraction of the cost. A step makes a mode grow by the square
/// of its compliance, so one shows a compliance of 100, and two one of 10. It takes more only while
/// that seems large. Collective.
double rough_compliance(const Discretization &discretization, SaddlePointSolver &solver,
                        int least_steps);

/// By inverse iteration from `start`, until a step gains little compliance, or also little
/// response, which shows sooner that a mode of which `start` has little is growing. Collective.
SoftestMode softest_mode(const Discretization &discretization, SaddlePointSolver &solver,
                         CellValues start, int most_steps = 6, bool watches_response = false);

} // namespace dpgstar
