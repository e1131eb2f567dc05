#pragma once

#include "linear/direct_solver.h"

namespace dpgstar {

/// The smoother for slender cells. A function that is smooth across a stack of them has far less
/// energy than its parts, so no block of a single entity can reduce it. Here the blocks are whole
/// lines or planes: all dofs that are level with each other along the cells' long axes.
/// The pieces of flat simplices, and the cells at a fluid's open side, are solved for as a whole.
class SlenderCorrection {
public:
  /// Collective.
  explicit SlenderCorrection(const Discretization &discretization);

  /// To the owned dofs of `result`. Collective.
  void add(const DenseVector &residual, DenseVector &result) const;

private:
  /// Empty if there are no such cells.
  std::optional<DirectSolver> factors;
};

} // namespace dpgstar
