#pragma once

#include "element/piecewise_polynomial.h"

namespace dpgstar {

/// For each owned cell, the factor by which the function's Legendre coefficients shrink from one
/// degree to the next, fitted over the degrees 1 to p - 1. It is small where the function is smooth
/// on the scale of the cell, and 0 below order 3, where there is nothing to fit.
DenseVector legendre_decay(const CellTable &table, const PiecewisePolynomial &function);

} // namespace dpgstar
