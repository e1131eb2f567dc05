#pragma once

#include "coarse/cell_parts.h"
#include "coarse/cell_shape.h"

namespace dpgstar {

/// The tensor grid of these nodes on a part of the reference cell.
Grid part_grid(int part, const Nodes &nodes);
/// The volume or area per reference volume or area, at such a grid on a cell or a face.
DenseVector part_measure(const CellShape &shape, int part, const Nodes &nodes);

} // namespace dpgstar
