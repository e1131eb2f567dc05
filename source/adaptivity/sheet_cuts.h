#pragma once

#include "adaptivity/error_shapes.h"
#include "mesh/mesh.h"
#include "mesh/sheets.h"

namespace dpgstar {

/// Where the cells that are to be split have a layer or a singular edge, this cuts their sheets
/// instead, if that is the cheaper way. It takes back those splits, and returns the mesh's cuts
/// with the new ones, or none if there is no new one. A cell from which earlier cuts have taken
/// the singularity gets its orders in `raised` in place of its split, unless that is empty.
/// Collective.
Cuts cut_in_place_of_splits(const Sheets &sheets, const CellTable &table,
                            const std::vector<Directions> &directions,
                            const std::vector<AxisOrders> &raised,
                            std::vector<CellChange> &changes);

} // namespace dpgstar
