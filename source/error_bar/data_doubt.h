#pragma once

#include "estimators/influence.h"

// What data that jump or peak inside a cell leave open. All results have an entry per owned cell,
// which is exactly zero where the data are smooth.
namespace dpgstar {

/// An estimate, on the safe side, of the goal's error from what quadrature has not resolved: of the
/// source, the boundary values, the goal's weight and the coefficients. `goal` is Goal::density,
/// and `influence` is test_function of the solution for it. Collective.
DenseVector data_doubt(const Discretization &discretization, const Density &goal,
                       const Solution &solution, const Influence &influence);

/// The cells in which a load and the goal are both far narrower than the cell. The goal then
/// depends on their widths and their distance, of which no order there can tell. Collective.
std::vector<bool> spikes_meet(const Discretization &discretization, const Density &goal);

} // namespace dpgstar
