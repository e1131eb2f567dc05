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

} // namespace dpgstar
