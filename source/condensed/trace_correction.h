#pragma once

#include "discretization/discretization.h"
#include "linear/multigrid.h"

namespace dpgstar {

/// The coarse level for some trace components: the traces of continuous Q1, on which the condensed
/// matrix is like that of an elliptic equation and gets one V-cycle.
class TraceCorrection {
public:
  /// The components are those of `space`, on the discretization's cells, and `matrix_of` is in its
  /// dofs.
  TraceCorrection(const Discretization &discretization, const InterfaceSpace &space,
                  const std::vector<bool> &is_free, const std::vector<int> &components,
                  const std::function<Matrix(const CellClass &)> &matrix_of);

  /// Adds P V-cycle(P^T residual) to the owned dofs of `result`.
  void add(const double *residual, double *result) const;

private:
  /// Of the free vertices. Empty if there is none on any rank.
  std::optional<GhostExchange> vertices;
  /// The owned free dofs of the component, and their rows of P. A turned one has several, which add
  /// up.
  std::vector<int> dofs;
  SparseRows prolongation;
  std::unique_ptr<Multigrid> multigrid;
};

} // namespace dpgstar
