#pragma once

#include "linear/direct_solver.h"
#include "linear/multigrid.h"
#include "linear/sparse_factorization.h"

namespace dpgstar {

/// The matrix is not positive definite.
class Indefinite : public RunError {
public:
  Indefinite();
};

/// The factors of a sum of dense blocks, in unknowns that all ranks number alike and all hold.
/// Unknowns that are in no block, or have only zeros, stay zero. Every call is collective.
class ReplicatedFactors {
public:
  using Blocks = std::vector<SparseCholesky::Block>;

  /// `starts_group` says for each unknown whether it starts a run of those that meet the same
  /// others. Throws Indefinite, or a RunError if the factors do not fit into `memory_limit`. In
  /// single precision the first rank does all.
  ReplicatedFactors(Blocks blocks, const std::vector<bool> &starts_group, MPI_Comm comm,
                    double memory_limit, bool in_single_precision = false);

  /// For the sum of the ranks' right-hand sides.
  DenseVector solve(DenseVector amounts) const;

private:
  /// Numbers the unknowns anew, without those that are zero.
  void drop_zeros(Blocks &blocks, Index size);
  std::vector<int> ordering(const Blocks &blocks, const std::vector<bool> &starts_group) const;
  void factorize_in_single_precision(const Blocks &blocks);

  MPI_Comm comm;
  /// For each row of the factors, its unknown, and the root of its diagonal entry.
  std::vector<int> unknowns;
  DenseVector roots;
  std::optional<SparseFactors> factors;
  std::unique_ptr<SparseFactorization<float>> in_float;
};

/// Goes on filling a matrix that has the owned rows, with those of the ghosts. Collective.
void add_ghost_rows(const GhostExchange &exchange, SparseRows &rows);

} // namespace dpgstar
