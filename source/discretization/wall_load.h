#pragma once

#include "discretization/discretization.h"

namespace dpgstar {

/// The weak walls' rows of F, for the values of these conditions. With `interfaces`, it also has
/// what the conditions' impedances make of those.
Matrix wall_load(const Discretization &discretization, const Batch &batch,
                 const BoundaryConditions &conditions, const ProblemData &data,
                 const DenseVector *interfaces = nullptr);

} // namespace dpgstar
