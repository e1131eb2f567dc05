#pragma once

#include "coarse/coarse_mesh.h"
#include "formats/element_mesh.h"

namespace dpgstar {

/// As to_coarse_mesh, with the shape behind the mesh, which the result has `found` and does not yet
/// follow. `rounding` is that of Border. `check` gets the cells before any is bent.
/// Shapes that the user gives may need the middle nodes, so these are then kept if at all possible.
CoarseMesh to_coarse_mesh_with_shapes(ElementMesh mesh, int dim, double rounding,
                                      bool has_given_shapes,
                                      const std::function<void(const CoarseMesh &)> &check);

} // namespace dpgstar
