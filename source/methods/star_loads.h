#pragma once

#include "discretization/loads.h"

// DPG* as a solver of the user's problem. The blocks are then those of Equation::adjoint(), whose
// test functions are the user's fields, and the user's data act as a goal would.
namespace dpgstar {

/// Refuses a boundary value whose interface variable has no partner to take it as a load.
void check_partners(const Problem &problem);

/// The source against the multiplier's first field, and each boundary value against the partner of
/// its interface variable. `projected` takes the boundary values' projections: without enrichment
/// only these are consistent with the singular matrix.
Density data_density(const Discretization &discretization, bool projected);

/// A density on the user's fields, as a load on the test functions that stand for them.
Load load_on_tests(const Discretization &discretization, const Density &density);

/// The load of 4.3 in Keith's thesis, F = (f, v) + (g, L* v) together with g. Its one solution has
/// the primal solution as u and the influence function as v, both up to a pollution of order
/// alpha^2.
Load simultaneous_load(const Discretization &discretization, const Density &goal);

} // namespace dpgstar
