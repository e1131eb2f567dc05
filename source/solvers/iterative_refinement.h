#pragma once

#include "solvers/condensed_solver.h"

#include <functional>
#include <vector>

namespace dpgstar {

using Inverse = std::function<Matrix(const Matrix &)>;

/// Solutions of the condensed system, as good as a factorization can make them.
struct Refined {
  /// A column of free dofs per load.
  Matrix dofs;
  std::vector<Solution> solutions;
  /// The first and the last correction as shares of the fields, for the load that had the largest.
  double first_change = 0;
  double last_change = 0;
  /// The last one of the first load.
  double own_change = 0;
  /// Whether that was left out, since it is far below the error and the factors are not kept.
  bool is_last_left_out = false;
};

/// Solves by `inverse`, and corrects until the corrections stop shrinking. The residuals come from
/// W and not from W^T W, so the result loses only the digits that QR would. Collective.
Refined solve_with_refinement(const Discretization &discretization, const CondensedLoads &loads,
                              const Inverse &inverse);

/// The share of `solution` by which the solution for other free dofs differs from it.
double change_of(const Discretization &discretization, const Solution &solution,
                 const CondensedLoad &load, const DenseVector &free_dofs);

} // namespace dpgstar
