#include "run/memory_check.h"

#include "base/memory.h"

namespace dpgstar {
namespace {

double bytes_per_cell(const Problem &problem, const Method &method, int order) {
  const Variables &variables = problem.variables();
  const auto at_order = [&](int p, int n_loads) {
    const double n_tests = TestBasis(variables, p + method.element.enrichment).size();
    const double n_interfaces = InterfaceLayout(variables, p).size();
    // The cells of a nonlinear problem each have their own condensed matrix.
    return 8 * ((3 * n_tests + 6 * n_interfaces) * n_loads +
                n_interfaces * (8 + (problem.survey.is_nonlinear ? n_interfaces : 0)));
  };
  constexpr double mesh_bytes = 3000;
  const int n_loads = 1 + static_cast<int>(method.task.goals.size());
  return mesh_bytes + at_order(order, method.solves_dual() ? n_loads : 1) +
         (method.task.asks_for(Feature::goal_error_estimate) ? at_order(order + 1, n_loads) : 0);
}

} // namespace

void require_memory_for_cycle(int cycle, const std::map<int, double> &n_cells,
                              const Problem &problem, const Method &method, double limit,
                              const std::string &advice, MPI_Comm comm) {
  double bytes = 0;
  for (const auto &[order, count] : n_cells)
    bytes += count * bytes_per_cell(problem, method, order);
  require_memory(global_sum(bytes, comm) / size_of(comm), spare_memory(limit, comm),
                 "cycle " + std::to_string(cycle), advice + ", or use more machines.", comm);
}

} // namespace dpgstar
