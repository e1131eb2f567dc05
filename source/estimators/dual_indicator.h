#pragma once

#include "condensed/condensation.h"
#include "goals/goal.h"

#include <dpgstar/estimators/cell_indicator.h>

namespace dpgstar {

/// A solved dual problem.
struct DualProblem {
  const Discretization &discretization;
  const Density &density;
  const Solution &solution;
  /// The coefficients of v_h.
  const CellValues &influence_function;
  /// The same mesh at one order more, and the density there.
  std::function<const Discretization &()> enriched;
  std::function<Density(const Discretization &)> density_on;
};

/// Estimates the error of the influence function.
class DualIndicator {
public:
  virtual ~DualIndicator() = default;

  /// May replace the goal's density by one that suits this indicator, and then returns true.
  /// Collective.
  virtual bool adapt_density(const Discretization & /*discretization*/,
                             Density & /*density*/) const {
    return false;
  }
  /// eta*_K for each owned cell. Collective.
  virtual DenseVector indicators(const DualProblem &dual) const = 0;
};

/// L* v_h - g at the points of a batch, times the fields' scales.
Matrix pointwise_residual(const DualProblem &dual, std::size_t b, const Batch &batch);

} // namespace dpgstar
