#pragma once

#include "coarse/cell_shape.h"

namespace dpgstar {

/// A K such that each displacement on the cell, less some rigid rotation, has |grad v| <= K
/// |eps(v)| in L2. It is infinite if none is known for this shape.
double korn_constant(const CellShape &shape);

} // namespace dpgstar
