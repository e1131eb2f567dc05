#pragma once

#include "discretization/discretization.h"

// A law q of the traces on a boundary is linearized at the state's own boundary values u0:
//
//     flux = q(u0) - q'(u0) u0  +  q'(u0) u_hat
//
// The first part joins the prescribed values, and the second is an impedance. Each function here
// gives interface dofs with ghosts, of which only those of such fluxes are set, and is collective.
namespace dpgstar {

/// That first part.
DenseVector law_offsets(const Discretization &discretization);
/// What the linearization leaves out at the traces of these dofs. It need not be finite.
DenseVector law_remainders(const Discretization &discretization, const DenseVector &interfaces);
/// The same at the boundary values of these fields, at which the next step would linearize.
DenseVector law_remainders(const Discretization &discretization, const CellValues &fields);
/// All that the impedances and laws of some conditions add at those traces.
DenseVector added_fluxes(const Discretization &discretization, const BoundaryConditions &conditions,
                         const DenseVector &interfaces);
/// Throws if those traces pass the ends of a law's table by more than this share of its range.
void check_laws(const Discretization &discretization, const DenseVector &interfaces, double slack);

} // namespace dpgstar
