#pragma once

#include "discretization/loads.h"

namespace dpgstar {

/// The error of a DPG* solution in the test norm. The problem's exact solution gives the values of
/// all test functions, and the equation L* v = g then gives their derivatives.
double test_norm_error(const Discretization &discretization, const Density &density,
                       const CellValues &solution);

} // namespace dpgstar
