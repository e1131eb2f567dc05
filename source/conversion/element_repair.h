#pragma once

#include "formats/element_mesh.h"

// What is done to a file's elements before they become cells.
namespace dpgstar {

/// Some programs write a triangle, a prism or a tetrahedron as a box with repeated nodes. This
/// gives such elements of order 1 and 2 their true type.
void reduce_collapsed(ElementMesh &mesh);

/// Writers list the middle node of a line second or last. This goes by the corners of the cells.
void settle_middle_nodes(ElementMesh &mesh);

/// Notes the faces that stick out of the domain, such as the shells of a fin on a solid.
void note_loose_faces(ElementMesh &mesh);

/// Moves a plane mesh into z = 0, and notes it if the plane was not level. Throws a DataError if
/// the mesh is not flat.
void flatten(ElementMesh &mesh);

} // namespace dpgstar
