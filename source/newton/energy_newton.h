#pragma once

#include "newton/gauss_newton.h"
#include "stiffness/level.h"

namespace dpgstar {

/// Problem::start at the nodes. Collective.
DenseVector nodal_start(const NodalSpace &space, const PrimalForm &form);

/// Newton's method for a problem with a symmetric linearization, which is the gradient of an
/// energy. It improves u, and leaves the level at the last linearization and its load in `load`.
/// The accuracy's share is of the first step. Adds to `steps`. Throws a RunError if it does not
/// converge. Collective.
Correction minimize_energy(Level &level, const FormData &data, const Accuracy &accuracy,
                           const NewtonSettings &settings, DenseVector &u, DenseVector &load,
                           int &steps);

} // namespace dpgstar
