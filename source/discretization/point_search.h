#pragma once

#include "mesh/cell_table.h"

#include <map>

namespace dpgstar {

/// The owned cells that have a point, with its reference coordinates in each. A point on a curved
/// boundary may be just outside the cells, which only approximate it. So the slacks of
/// CellShape::locate are tried in turn, until some rank finds it. Collective.
std::map<int, Position> cells_with(const Position &point, const CellTable &table,
                                   const std::vector<double> &slacks);

} // namespace dpgstar
