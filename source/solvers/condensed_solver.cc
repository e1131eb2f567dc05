#include "solvers/condensed_solver.h"

#include "base/memory.h"

namespace dpgstar {

double SolverContext::spare_bytes() const {
  return spare_memory(settings.memory_limit, discretization.comm());
}

CondensedLoads::CondensedLoads(const Discretization &discretization,
                               const std::vector<const Load *> &loads, const Matrix &guesses)
    : given(loads), right_hand_sides(discretization.space.exchange().n_local(), loads.size()),
      guesses(guesses) {
  condensed.reserve(loads.size());
  for (Index k = 0; k < right_hand_sides.cols(); ++k)
    right_hand_sides.col(k) = condensed.emplace_back(discretization, *loads[k]).right_hand_side();
}

} // namespace dpgstar
