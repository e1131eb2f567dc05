#pragma once

#include "estimators/influence.h"

// What a cell may add to the goal's error through a law that its quadrature does not resolve. Both
// are collective.
namespace dpgstar {

/// A boundary's impedance or law is only sampled, and may jump or peak between the samples.
DenseVector wall_doubt(const Discretization &discretization, const Solution &solution,
                       const Influence &influence);

/// So may an equation from text, as a function of its unknowns. Each owned cell has a column, with
/// the part that is from each of its axes.
Positions law_doubt(const Discretization &discretization, const Solution &solution,
                    const Influence &influence);

} // namespace dpgstar
