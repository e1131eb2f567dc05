#include "discretization/point_search.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {

std::map<int, Position> cells_with(const Position &point, const CellTable &table,
                                   const std::vector<double> &slacks) {
  std::map<int, Position> found;
  for (const double slack : slacks) {
    for (int c = 0; c < table.n_owned() && point.allFinite(); ++c)
      if (const std::optional<Position> reference = table.shapes[c].locate(point, slack))
        found.emplace(c, *reference);
    if (on_any_rank(!found.empty(), table.comm()))
      break;
  }
  return found;
}

} // namespace dpgstar
