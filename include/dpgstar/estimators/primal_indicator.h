#pragma once

#include <dpgstar/solvers/condensation.h>

namespace dpgstar {

/// eta_K = |l - W u_K|, the dual norm of the residual, for each owned cell.
DenseVector primal_indicators(const Discretization &discretization, const Solution &solution);

/// The norm of the fields u_i / s_i: the size against which eta is round-off or not.
double field_norm(const Discretization &discretization, const Solution &solution);

} // namespace dpgstar
