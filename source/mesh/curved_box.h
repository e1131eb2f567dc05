#pragma once

#include "mesh/coarse_box.h"
#include "mesh/coarse_mesh.h"

namespace dpgstar {

/// The map of a cell inside a curved coarse cell, interpolated in this degree.
inline CellShape curved_box(const CoarseMesh &coarse, const CellKey &key, int degree) {
  const CoarseBox box(coarse.dim(), key);
  return coarse.shape(key.coarse, degree, box.corner, box.size);
}

} // namespace dpgstar
