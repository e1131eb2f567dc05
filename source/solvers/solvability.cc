#include "solvers/solvability.h"

#include "base/text.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
void check_solvable(const Discretization &discretization, const Solution &solution,
                    SaddlePointSolver &solver) {
  const std::optional<FreeConstant> &constant = discretization.problem.free_constant;
  if (!constant || constant->balanced_test >= 0)
    return;
  const Solution for_uniform_source =
      solver.solve_without_constraints(uniform_source_load(discretization));
  double product = 0;
  for (std::size_t b = 0; b < solution.whitened.size(); ++b)
    product += solution.whitened[b].cwiseProduct(for_uniform_source.whitened[b]).sum();
  const double length = test_norm(discretization, for_uniform_source);
  const double along = global_sum(product, discretization.comm()) / length;
  // On a few cells the residual has too few directions for this to mean anything.
  constexpr int least_cells = 16;
  const bool is_fine =
      global_sum(discretization.cells().n_owned(), discretization.comm()) >= least_cells;
  const double noise = 1e-9 * global_norm(solution.interfaces, discretization.comm()) * length;
  if (is_fine && std::abs(along) > std::max(0.9 * test_norm(discretization, solution), noise))
    discretization.problem.source.entry().refuse("only fluxes are prescribed, and the data do not "
                                                 "balance, so there is no solution. Adding about " +
                                                 formatted("%.3g", -along / length) +
                                                 " to the source would make one.");
}

} // namespace dpgstar
