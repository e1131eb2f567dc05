#pragma once

#include "discretization/discretization.h"

namespace dpgstar {

/// Among the equation's conservation laws, the one whose sum over all cells involves only the data,
/// so that one cell's constraint follows from the others. -1 if there is none.
int redundant_law(const Problem &problem);

/// Projection and quadrature leave the data of such a law a little out of balance, and then the
/// cells cannot all balance. This scales what enters and what leaves by equal and opposite shares.
void balance_boundary_values(const Discretization &discretization, DenseVector &values);

} // namespace dpgstar
