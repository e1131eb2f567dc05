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
  /// Writes the sum, unless it has no term, and starts the next.
  void finish(MatrixView target);

private:
  /// Row q and column i + j (degree of the rows + 1) holds a_i b_j at node q. For the first axis it
  /// is transposed, and padded to whole vectors.
  const Matrix &products(int axis, const TensorBasis &rows, const TensorBasis &columns);

  int dim;
  Nodes nodes;
  std::map<std::array<int, 5>, Matrix> tables;
  TensorBasis row_basis{};
  TensorBasis column_basis{};
  /// The terms after all axes but the last, summed where they have the same table for that.
  std::array<std::vector<double>, 4> partial_sums;
  std::array<const Matrix *, 4> last_tables{};
  std::vector<double> work;
};

} // namespace dpgstar
