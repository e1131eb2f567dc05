#pragma once

#include "algebra/polynomials.h"

namespace dpgstar {

/// tensor_product(tables) times `values`, one axis at a time and without forming that product.
Matrix tensor_times(const std::vector<Matrix> &tables, const ConstMatrixView &values);

/// The same for values that stand component by component within each node, as a cell's map does.
Matrix tensor_times_transposed(const std::vector<Matrix> &tables, Matrix values);

} // namespace dpgstar
