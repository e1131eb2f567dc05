#pragma once

#include "algebra/polynomials.h"

#include <map>

namespace dpgstar {

/// A tensor-product basis of Legendre polynomials, perhaps differentiated along one axis.
struct TensorBasis {
  std::array<int, 3> degrees;
  /// -1 for none.
  int derivative = -1;
};

/// Sums of matrices (c a_i, b_j) between two tensor-product bases, by sum factorization: the
/// quadrature is done one axis at a time, on tables of the products a_i b_j along that axis. In 3D
/// that takes n^7 operations for n points along an axis, in place of n^9.
class TensorIntegral {
public:
  TensorIntegral(int dim, Nodes nodes) : dim(dim), nodes(std::move(nodes)) {}

  /// Adds a term. `weights` is c times the quadrature weights. All terms of one sum have the same
  /// degrees.
  void add(const DenseVector &weights, const TensorBasis &rows, const TensorBasis &columns);
  /// Writes the sum, and starts the next.
  void finish(MatrixView target);

private:
  /// A row per node and a column per polynomial.
  const Matrix &along(int degree, bool is_derivative);
  /// For all axes but the last, with a_i b_j of the first times a_k of the middle one. The rows are
  /// (i, k), padded to whole vectors, and then j. The columns are the points.
  const Matrix &first_products(const TensorBasis &rows, const TensorBasis &columns);

  int dim;
  Nodes nodes;
  std::map<std::pair<int, bool>, Matrix> axis_tables;
  std::map<std::array<int, 5>, Matrix> product_tables;
  TensorBasis row_basis{};
  TensorBasis column_basis{};
  /// The terms after all axes but the last. Those that differentiate alike along that are summed.
  std::vector<double> partial_sums;
  /// For each such sum, whether the rows and the columns are differentiated.
  std::vector<std::pair<bool, bool>> last_derivatives;
  std::vector<double> work;
};

} // namespace dpgstar
