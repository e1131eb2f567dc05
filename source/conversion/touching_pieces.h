#pragma once

#include "coarse/coarse_mesh.h"
#include "formats/element_mesh.h"

// Cells that touch without sharing nodes. Two points count as one if they are within a millionth of
// the mesh's size, and within a thousandth of their cells'.
namespace dpgstar {

/// Throws a DataError with the place if a cell has a point in another. The points are behind the
/// middles and the corners of its boundary faces, by this share of the cell.
void refuse_overlap(const CoarseMesh &mesh, double depth);
bool has_pieces(const CoarseMesh &mesh);

/// A place where a boundary face lies against another cell or inside one, as text. Empty for none.
std::string find_contact(const CoarseMesh &mesh);

/// Joins the cells whose faces have their corners at the same places. Returns the number of nodes
/// that this does away with.
int merge_touching_faces(ElementMesh &mesh);

} // namespace dpgstar
