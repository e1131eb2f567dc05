#pragma once

#include <dpgstar/adaptivity/marking.h>
#include <dpgstar/mesh/mesh.h>

namespace dpgstar {

/// Turns indicators into a change for each cell.
class RefinementManager {
public:
  static void declare(Declarations &declarations);
  explicit RefinementManager(const Parameters &parameters);

  bool is_uniform() const { return !rule.scores; }
  bool uses_dual() const { return rule.uses_dual; }

  /// Which owned cells to refine. Collective.
  std::vector<bool> mark(const Indicators &indicators, MPI_Comm comm) const;
  std::vector<CellChange> plan(const CellTable &table, const std::vector<bool> &marked) const;

private:
  MarkingRule rule;
  double theta = 0.5;
};

} // namespace dpgstar
