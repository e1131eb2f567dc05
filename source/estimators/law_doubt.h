#pragma once

#include "estimators/influence.h"

// What a cell may add to the goal's error through a law that it does not resolve. `influence` has
// the coefficients of the goal's influence function. Both are collective.
namespace dpgstar {

/// A boundary's impedance or law is only sampled, and may jump or peak between the samples.
DenseVector wall_doubt(const Discretization &discretization, const Solution &solution,
                       const Influence &influence);

/// A diffusion that depends on the unknowns may change many times over across a cell. The cell can
/// then pass for an insulator, with a small residual at any order.
DenseVector diffusion_doubt(const Discretization &discretization, const Solution &solution,
                            const Influence &influence);

} // namespace dpgstar
