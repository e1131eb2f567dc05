#pragma once

#include "linear/free_dofs.h"
#include "solvers/saddle_point_solver.h"

namespace dpgstar {

/// Of the condensed matrix A, scaled to a unit diagonal: its extreme eigenvalues by Lanczos's
/// method on A and on its inverse, to about 1%. The inverse is taken in double precision, and by
/// QR if the settings say so. Collective.
double condition_number(const Discretization &discretization, const SolverSettings &settings);
/// The same of any matrix, with its inverse.
double condition_number(const CondensedMatrix &matrix,
                        const std::function<DenseVector(const DenseVector &)> &inverse);

} // namespace dpgstar
