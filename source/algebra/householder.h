#pragma once

#include "algebra/dense.h"

namespace dpgstar {

template <typename Number>
using MatrixOf = Eigen::Matrix<Number, Eigen::Dynamic, Eigen::Dynamic>;
template <typename Number>
using VectorOf = Eigen::Matrix<Number, Eigen::Dynamic, 1>;

/// A = Q R by LAPACK, in float or double. Q is square, and kept as reflections.
template <typename Number>
class Householder {
public:
  Householder() = default;
  explicit Householder(MatrixOf<Number> matrix);

  Index rows() const { return factors.rows(); }
  /// The rows of R that can be other than zero.
  MatrixOf<Number> upper() const;
  /// B = Q B
  void apply(MatrixOf<Number> &b) const { reflect("N", b); }
  /// B = Q^T B
  void apply_transposed(MatrixOf<Number> &b) const { reflect("T", b); }

private:
  void reflect(const char *transpose, MatrixOf<Number> &b) const;

  /// LAPACK changes them while it works, and puts them back.
  mutable MatrixOf<Number> factors;
  VectorOf<Number> scalars;
};

/// Eliminates the first `count` unknowns of a symmetric matrix by Cholesky's method, in float. Its
/// first rows become those of R, and the rest its Schur complement, both in the upper triangle.
/// False if a pivot is not positive.
[[nodiscard]] bool eliminate(MatrixOf<float> &matrix, Index count);

} // namespace dpgstar
