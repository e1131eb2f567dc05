#pragma once

#include "discretization/discretization.h"

namespace dpgstar {

/// The L2 error of each field that has an exact solution, by name. `values_of` gives the computed
/// fields of a batch at its quadrature points.
std::map<std::string, double>
field_errors(const Discretization &discretization,
             const std::function<Matrix(std::size_t, const Batch &)> &values_of);

} // namespace dpgstar
