#pragma once

#include "discretization/discretization.h"
#include "linear/free_dofs.h"
#include "linear/sparse_factorization.h"

namespace dpgstar {

/// The condensed system, gathered on the first rank and factorized there with its columns scaled
/// to length 1. The other ranks wait. Every call is collective.
template <typename Number>
class GatheredSystem {
public:
  /// `block_of` gives a class's rows of W, or if `is_normal` its W^T W.
  GatheredSystem(const Discretization &discretization,
                 const std::function<Matrix(const CellClass &)> &block_of, bool is_normal,
                 double spare_bytes);

  /// As SparseFactorization::solve. `rows` has those of one owned cell after another, and
  /// `columns` is a vector of interface dofs, of which the owned free ones count.
  void solve(DenseVector &rows, DenseVector &columns) const;

private:
  const Discretization &discretization;
  FreeDofs free_dofs;
  DenseVector column_scales;
  /// On the first rank, unless nothing is free.
  std::unique_ptr<SparseFactorization<Number>> factors;
};

} // namespace dpgstar
