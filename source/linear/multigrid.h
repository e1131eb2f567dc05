#pragma once

#include "algebra/ghost_exchange.h"

#include <Eigen/SparseCore>

namespace dpgstar {

using SparseRows = Eigen::SparseMatrix<double, Eigen::RowMajor>;

/// A distributed Laplacian-like matrix, with one V-cycle of hypre's BoomerAMG for it.
class Multigrid {
public:
  /// Rows and columns are the local items of `exchange`. The rows of ghosts are added to their
  /// owners'. For a system, `components` has that of each owned row, from 0.
  Multigrid(const GhostExchange &exchange, const SparseRows &matrix,
            const std::vector<int> &components = {}, int n_components = 1);
  ~Multigrid();

  /// Both take and give the owned entries.
  DenseVector cycle(const DenseVector &residual) const;
  DenseVector multiply(const DenseVector &vector) const;

private:
  struct Hypre;
  std::unique_ptr<Hypre> hypre;
};

} // namespace dpgstar
