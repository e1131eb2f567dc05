#pragma once

#include "linear/linear_solver.h"
#include "linear/replicated_factors.h"
#include "stiffness/stiffness.h"
#include "stiffness/subspace.h"

namespace dpgstar {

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
  const NodalSpace &space;
  Subspace subspace;
  ReplicatedFactors factors;
};

} // namespace dpgstar
