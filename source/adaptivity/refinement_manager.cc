#include <dpgstar/adaptivity/refinement_manager.h>

#include <cmath>

namespace dpgstar {

void RefinementManager::declare(Declarations &declarations) {
  MarkingRules::declare(declarations, "Adaptivity/Marking", "uniform", "Which cells to refine.");
  declarations.push_back(
      {"Adaptivity/Theta", "0.5", Pattern::real(0, 1),
       "A cell is marked from this fraction of the largest score, or its square for gmr1."});
}

RefinementManager::RefinementManager(const Parameters &parameters)
    : rule(MarkingRules::get(parameters["Adaptivity/Marking"].value).make(parameters)) {
  if (!is_uniform())
    theta = parameters["Adaptivity/Theta"].real();
}

std::vector<bool> RefinementManager::mark(const Indicators &indicators, MPI_Comm comm) const {
  if (is_uniform())
    return std::vector<bool>(indicators.primal.size(), true);
  return select_greedy(rule.scores(indicators), std::pow(theta, rule.greedy_power), comm);
}

std::vector<CellChange> RefinementManager::plan(const CellTable &table,
                                                const std::vector<bool> &marked) const {
  std::vector<CellChange> changes(table.n_owned());
  for (int c = 0; c < table.n_owned(); ++c)
    changes[c] = {marked[c] && table.cells[c].level < deepest_level(table.dim),
                  table.cells[c].order};
  return changes;
}

} // namespace dpgstar
