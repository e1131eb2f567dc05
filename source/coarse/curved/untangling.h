#pragma once

#include "coarse/coarse_mesh.h"
#include "shapes/primitive.h"

namespace dpgstar {

/// How a vertex may move.
struct Freedom {
  bool is_fixed = false;
  /// It stays on this surface, or else in the plane with this normal, unless that is zero.
  const Primitive *surface = nullptr;
  Position normal = Position::Zero();
};

/// Moves vertices until those of the `suspects` that are tangled, or nearly, are sound. `points`
/// are the mesh's own. Returns the cells that stay tangled.
std::vector<int> untangle(const CoarseMesh &mesh, std::vector<Position> &points,
                          const std::vector<int> &suspects,
                          const std::function<Freedom(int vertex)> &freedom_of);

} // namespace dpgstar
