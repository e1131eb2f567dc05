#pragma once

#include "mesh/coarse_mesh.h"

namespace dpgstar {

/// Moves vertices until those of the `suspects` that are tangled, or nearly, are sound. `points`
/// are the mesh's own, and `freedom` projects a vertex's move onto the directions that it may take.
/// Returns the cells that stay tangled.
std::vector<int> untangle(const CoarseMesh &mesh, std::vector<Position> &points,
                          const std::vector<int> &suspects,
                          const std::function<Eigen::Matrix3d(int vertex)> &freedom);

} // namespace dpgstar
