#pragma once

#include "algebra/householder.h"

#include <memory>
#include <vector>

namespace dpgstar {

/// One cell's rows of the condensed matrix W, or its share of W^T W.
template <typename Number>
struct CellRows {
  std::vector<int> columns;
  MatrixOf<Number> values;
};

/// A factorization on one rank, for the system
///
///     rho + W u = c
///     W^T rho   = h
///
/// With h = 0 that is least squares, and with c = 0 rho is the solution of least norm.
template <typename Number>
class SparseFactorization {
public:
  virtual ~SparseFactorization() = default;
  /// Turns c into rho and h into u. The normal equations have no rows, and give -(W^T W)^-1 h.
  virtual void solve(VectorOf<Number> &rows, VectorOf<Number> &columns) = 0;
};

/// By SuiteSparseQR.
std::unique_ptr<SparseFactorization<double>> sparse_qr(std::vector<CellRows<double>> cells,
                                                       int n_columns);

/// SuiteSparseQR has no single precision. This halves the list of cells, which follows the
/// refinement tree, and eliminates each unknown by a dense factorization of the smallest part that
/// has all its cells. `is_normal` says that the cells hold W^T W, for Cholesky's method.
std::unique_ptr<SparseFactorization<float>>
frontal_factorization(std::vector<CellRows<float>> cells, int n_columns, bool is_normal);

} // namespace dpgstar
