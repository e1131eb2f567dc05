#include "solvers/condensed_solver.h"

#include "base/memory.h"

namespace dpgstar {

double SolverContext::spare_bytes() const {
  return spare_memory(settings.memory_limit, discretization.comm());
}

CondensedLoads::CondensedLoads(const Discretization &discretization,
                               const std::vector<const Load *> &loads, const Matrix &guesses,
                               const CondensedLoad::Visit &visit)
    : given(loads), condensed(CondensedLoad::of(discretization, loads, visit)),
      right_hand_sides(discretization.space.exchange().n_local(), loads.size()), guesses(guesses) {
  for (Index k = 0; k < right_hand_sides.cols(); ++k)
    right_hand_sides.col(k) = condensed[k].right_hand_side();
}

Recovered CondensedLoads::recover(const Matrix &free_dofs, bool with_residuals) const {
  std::vector<const CondensedLoad *> all;
  all.reserve(condensed.size());
  for (const CondensedLoad &load : condensed)
    all.push_back(&load);
  return CondensedLoad::recover(all, free_dofs, with_residuals);
}

} // namespace dpgstar
