#include <dpgstar/solvers/saddle_point_solver.h>

namespace dpgstar {

SaddlePointSolver::SaddlePointSolver(const Discretization &discretization, PhaseTimes &times)
    : discretization(discretization), times(times), direct(times.measure("factorization", [&] {
        return std::make_unique<DirectSolver>(discretization);
      })) {}

std::vector<Solution> SaddlePointSolver::solve(const std::vector<const Load *> &loads) {
  return times.measure("solve", [&] {
    std::vector<CondensedLoad> condensed;
    Matrix right_hand_sides(discretization.space.exchange().n_local(), loads.size());
    for (std::size_t k = 0; k < loads.size(); ++k)
      right_hand_sides.col(static_cast<Index>(k)) =
          condensed.emplace_back(discretization, *loads[k]).right_hand_side();
    const Matrix free_dofs = direct->solve(right_hand_sides);
    std::vector<Solution> solutions;
    for (std::size_t k = 0; k < loads.size(); ++k)
      solutions.push_back(condensed[k].recover(free_dofs.col(static_cast<Index>(k))));
    return solutions;
  });
}

} // namespace dpgstar
