#pragma once

#include "formats/element_mesh.h"
#include "mesh/coarse_mesh.h"

namespace dpgstar {

/// The quadrilaterals or hexahedra of a file's mesh, with its sets as boundaries and regions.
///
/// If it has other shapes, or edges that cannot be oriented, every cell is split into one per
/// corner, and such a mesh can always be oriented. A 2D mesh may lie in any plane. Throws a
/// DataError.
CoarseMesh to_coarse_mesh(ElementMesh mesh, int dim);

/// The same with the shape behind the mesh, which the result has `found` and does not yet follow.
/// `rounding` is how far the file's digits may have moved a node.
CoarseMesh to_coarse_mesh_with_shapes(ElementMesh mesh, int dim, double rounding);

} // namespace dpgstar
