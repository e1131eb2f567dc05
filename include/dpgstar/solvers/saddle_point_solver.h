#pragma once

#include <dpgstar/base/phase_times.h>
#include <dpgstar/solvers/condensation.h>
#include <dpgstar/solvers/direct_solver.h>

namespace dpgstar {

/// Solves DPG, DPG* and any other Load on one discretization, with one factorization.
class SaddlePointSolver {
public:
  SaddlePointSolver(const Discretization &discretization, PhaseTimes &times);

  std::vector<Solution> solve(const std::vector<const Load *> &loads);

private:
  const Discretization &discretization;
  PhaseTimes &times;
  std::unique_ptr<DirectSolver> direct;
};

} // namespace dpgstar
