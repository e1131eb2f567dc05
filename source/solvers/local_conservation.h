#pragma once

#include "condensed/condensation.h"
#include "linear/linear_solver.h"

namespace dpgstar {

/// Turns the unconstrained solution `free_dofs` of `load` into the one that balances every cell.
///
/// A multiplier mu per cell and law adds C mu to the whitened load. Its matrix, C^T W A^-1 W^T C,
/// has its eigenvalues in [0, 1] whatever the mesh size, so CG finds it with the inverse that is at
/// hand, and a redundant constraint does no harm. Throws a RunError if no solution balances.
void conserve_locally(const Discretization &discretization, const LinearSolver &solver,
                      CondensedLoad &load, DenseVector &free_dofs);

} // namespace dpgstar
