#pragma once

#include "stiffness/nodal_space.h"

namespace dpgstar {

/// A pack's nodal values at another order.
void interpolate_order(int dim, int from, int to, const Lanes &values, Lanes &raised);

/// The embedding of a space in one of higher orders on the same mesh. Its calls are collective.
class OrderTransfer {
public:
  OrderTransfer(const NodalSpace &lower, const NodalSpace &higher);

  /// Distributes `vector`, and adds it to the owned nodes of `result`.
  void add_raised(DenseVector &vector, DenseVector &result, bool has_jumps = false) const;
  /// The transpose, for a residual.
  void lower_residual(const DenseVector &residual, DenseVector &result) const;

  const NodalSpace &lower;
  const NodalSpace &higher;

private:
  /// For each pack: the nodes that it evaluates, each as its place among the pack's values and its
  /// slot.
  std::vector<std::vector<std::pair<int, int>>> evaluated;
  /// An edge or a face may have a lower order than all its cells, so that its nodes are no cell's.
  /// Nor are those inside a cell whose order differs by axis.
  /// These have such a node, a slot of the lower space, and its weight.
  std::vector<Eigen::Triplet<double>> others;
};

} // namespace dpgstar
