#pragma once

#include "goals/goal.h"
#include "solvers/saddle_point_solver.h"

namespace dpgstar {

/// A solution's interface dofs on each owned cell, for transfer_interfaces. Each cell has those of
/// one solution after another.
std::vector<DenseVector> cell_dofs(const Discretization &discretization,
                                   const std::vector<const Solution *> &solutions);

/// G(u+), where u+ is the DPG solution on `enriched`, the same mesh at one order more. Less G(u_h),
/// it estimates the error in the goal.
///
/// u+ is not solved for in full. CG starts from u_h and from the multiplier lambda_h, and
/// G(u) + lambda . residual(u) is off by only the product of their two errors.
double enriched_goal(const Discretization &discretization, const Solution &primal,
                     const Solution &dual, double goal_value, const Discretization &enriched,
                     const Density &enriched_density, const SolverSettings &settings);

} // namespace dpgstar
