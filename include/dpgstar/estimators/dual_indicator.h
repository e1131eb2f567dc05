#pragma once

#include <dpgstar/goals/goal.h>
#include <dpgstar/solvers/condensation.h>

namespace dpgstar {

/// A solved dual problem.
struct DualProblem {
  const Discretization &discretization;
  const Density &density;
  const Solution &solution;
  /// The coefficients of v_h.
  const CellValues &influence_function;
};

/// Estimates the error of the influence function.
class DualIndicator {
public:
  virtual ~DualIndicator() = default;

  /// eta*_K for each owned cell. Collective.
  virtual DenseVector indicators(const DualProblem &dual) const = 0;
};

using DualIndicators = Registry<std::shared_ptr<const DualIndicator>(const Parameters &)>;

} // namespace dpgstar
