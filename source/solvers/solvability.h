#pragma once

#include "solvers/saddle_point_solver.h"

namespace dpgstar {

/// For a free constant whose balance cannot be checked in advance: refuses data for which DPG's
/// residual has stopped falling, since it points the same way as that of a uniform source.
/// Collective.
void check_solvable(const Discretization &discretization, const Solution &solution,
                    SaddlePointSolver &solver);

} // namespace dpgstar
