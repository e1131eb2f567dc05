#pragma once

#include "linear/linear_solver.h"
#include "stiffness/order_transfer.h"
#include "stiffness/stiffness.h"

namespace dpgstar {

/// One level of a V-cycle: Chebyshev's smoother on the nodes' blocks, before and after a correction
/// by a coarser solver.
class OrderMultigrid : public LinearSolver {
public:
  /// Gives a solver, which may be another from call to call.
  using Coarser = std::function<const LinearSolver &()>;

  /// `coarser` works on the lower space of `transfer`, or on this one if that is null. Throws
  /// Indefinite. Collective.
  OrderMultigrid(const Stiffness &stiffness, Coarser coarser, const OrderTransfer *transfer);

  DenseVector apply_inverse(const DenseVector &right_hand_side) const override;

private:
  void invert_blocks();
  /// step = kept step + share D^-1 residual
  void add_jacobi(double kept, double share, const DenseVector &residual, DenseVector &step) const;
  /// Of D^-1 A, from above.
  double estimate_largest_eigenvalue() const;
  /// Improves x, whose residual the member of that name has.
  void smooth(DenseVector &x, bool keeps_residual) const;

  const Stiffness &stiffness;
  const NodalSpace &space;
  Coarser coarser;
  const OrderTransfer *transfer;
  /// D^-1, as in Stiffness::diagonal_blocks.
  Matrix inverses;
  double largest_eigenvalue;
  /// They are kept, since fetching the memory again would cost a good part of a product.
  mutable DenseVector residual;
  mutable DenseVector step;
  mutable DenseVector image;
};

} // namespace dpgstar
