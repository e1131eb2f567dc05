#pragma once

#include "linear/direct_solver.h"
#include "linear/linear_solver.h"
#include "linear/sparse_factorization.h"
#include "stiffness/stiffness.h"
#include "stiffness/subspace.h"

namespace dpgstar {

/// The matrix is not positive definite.
class Indefinite : public RunError {
public:
  Indefinite();
};

/// Solves in a subspace, by a factorization. On the whole space that is the direct solver.
class SubspaceSolver : public LinearSolver {
public:
  /// Throws Indefinite, or a RunError if the factors do not fit into `memory_limit`. In single
  /// precision, which is there to study round-off, the first rank does all. Collective.
  SubspaceSolver(const Stiffness &stiffness, Subspace subspace, double memory_limit,
                 bool in_single_precision = false);

  DenseVector apply_inverse(const DenseVector &right_hand_side) const override;

private:
  using Blocks = std::vector<SparseCholesky::Block>;

  /// Their unknowns are the components of the subspace's functions.
  Blocks form_blocks(const Stiffness &stiffness) const;
  /// Numbers the unknowns anew, without those that are zero where nothing is prescribed.
  void drop_zeros(Blocks &blocks);
  std::vector<int> ordering(const Blocks &blocks) const;
  void factorize_in_single_precision(const Blocks &blocks);

  const NodalSpace &space;
  Subspace subspace;
  /// For each row of the factors, its function and component, and the root of its diagonal entry.
  std::vector<int> unknowns;
  DenseVector roots;
  std::optional<SparseFactors> factors;
  std::unique_ptr<SparseFactorization<float>> in_float;
};

} // namespace dpgstar
