#pragma once

#include "solvers/saddle_point_solver.h"

namespace dpgstar {

/// Of the condensed matrix A, scaled to a unit diagonal: its extreme eigenvalues by Lanczos's
/// method on A and on its inverse, to about 1%. The inverse is taken in double precision, and by
/// QR if the settings say so. Collective.
double condition_number(const Discretization &discretization, const SolverSettings &settings);

} // namespace dpgstar
