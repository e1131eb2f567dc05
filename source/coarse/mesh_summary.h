#pragma once

#include "coarse/coarse_mesh.h"

namespace dpgstar {

/// Lines of text: the cells and the bounding box, and each boundary and region with its size.
std::string mesh_summary(const CoarseMesh &mesh);

/// "from (0, 0) to (1, 1)"
std::string bounding_box_text(const CoarseMesh &mesh);

} // namespace dpgstar
