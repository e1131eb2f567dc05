#pragma once

#include "coarse/coarse_mesh.h"

namespace dpgstar {

/// For an axisymmetric problem, the mesh with its faces on x = 0 as the boundary `axis`. Refuses a
/// mesh that is no section of a body of revolution.
CoarseMesh with_axis(CoarseMesh mesh, const Entry &coordinates);

} // namespace dpgstar
