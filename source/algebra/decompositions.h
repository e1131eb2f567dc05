#pragma once

#include "algebra/dense.h"

// By LAPACK. Eigen's own would be compiled again in each folder, at several seconds each. What is
// not finite in the input gives a result that is not.
namespace dpgstar {

/// A^-1 B. It is not finite if A is singular.
Matrix solve_square(Matrix a, Matrix b);
inline Matrix inverse_of(const Matrix &a) {
  return solve_square(a, Matrix::Identity(a.rows(), a.rows()));
}
/// The shortest X that minimizes |A X - B|. Directions below this share of A's size count as zero.
Matrix least_squares(Matrix a, const Matrix &b, double threshold);

struct Spectrum {
  DenseVector values;
  /// A column for each.
  Matrix vectors;
};
/// Of a symmetric matrix, in ascending order.
Spectrum eigenpairs(Matrix a);
/// The singular values in descending order, and the right singular vectors. A must not be wide.
Spectrum singular_pairs(Matrix a);

} // namespace dpgstar
