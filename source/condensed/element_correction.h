#pragma once

#include "discretization/discretization.h"
#include "linear/replicated_factors.h"

namespace dpgstar {

/// The coarse level on a mesh of split tetrahedra: quadratic traces and linear fluxes on the
/// tetrahedra themselves. It is factorized with all components at once, so it has the soft modes in
/// which they act together, such as a flow through a pipe. The other levels treat each alone.
class ElementCorrection {
public:
  /// Collective.
  ElementCorrection(const Discretization &discretization, double memory_limit);
  static bool suits(const Discretization &discretization);

  /// To the owned dofs of `result`. Collective.
  void add(const DenseVector &residual, DenseVector &result) const;

private:
  Index n_owned;
  /// A row per local dof, and a column per function.
  SparseRows prolongation;
  ReplicatedFactors factors;
};

} // namespace dpgstar
