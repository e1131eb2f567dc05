#pragma once

#include "discretization/piecewise_polynomial.h"
#include "problem/waves.h"

namespace dpgstar {

/// For each owned cell, the factor by which the function's Legendre coefficients shrink from one
/// degree to the next, fitted over the degrees 1 to p - 1. It is small where the function is smooth
/// on the scale of the cell, and 0 below order 3, where there is nothing to fit.
DenseVector legendre_decay(const CellTable &table, const PiecewisePolynomial &function);

/// The part of a decay that the cell's wavenumber does not explain. A wave is smooth, so a cell
/// that can hold it at the highest order should be raised and not split.
DenseVector beyond_waves(const Waves &waves, const CellTable &table, DenseVector decay);

/// For each axis of an owned cell, the energy of the function's highest degree along it.
Position highest_degree_energies(int dim, const PiecewisePolynomial &function, int cell);

} // namespace dpgstar
