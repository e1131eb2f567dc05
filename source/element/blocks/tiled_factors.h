#pragma once

#include "element/blocks/cell_factors.h"
#include "element/cell_class.h"

namespace dpgstar {

/// Adds a cell's blocks in the ultraweak form, but for its weak walls, to `factors`, and to
/// `condensation` unless that is null. It skips the blocks that are zero, and the subsystems that
/// repeat. False if Cholesky's method is too inaccurate for G, and then both are left half done.
[[nodiscard]] bool add_tiled_factors(const CellClass &cell, const CellForm &form,
                                     CellFactors &factors, CellCondensation *condensation);

} // namespace dpgstar
