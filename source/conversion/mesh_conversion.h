#pragma once

#include "coarse/coarse_mesh.h"
#include "formats/element_mesh.h"
#include "shapes/border.h"

namespace dpgstar {

/// The quadrilaterals or hexahedra of a file's mesh, with its sets as boundaries and regions.
///
/// If it has other shapes, or edges that cannot be oriented, every cell is split into one per
/// corner, and such a mesh can always be oriented. A 2D mesh may lie in any plane. Throws a
/// DataError.
CoarseMesh to_coarse_mesh(ElementMesh mesh, int dim);

/// Moves a mesh into the form that `convert` takes. Throws a DataError.
void prepare_elements(ElementMesh &mesh, int dim);
/// The second half of to_coarse_mesh. Unless `sides` is null, it gets the border, whose faces the
/// result then has in `found`.
CoarseMesh convert(const ElementMesh &mesh, int dim, std::vector<BorderSide> *sides = nullptr);

} // namespace dpgstar
