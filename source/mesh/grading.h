#pragma once

#include "coarse/coarse_mesh.h"
#include "mesh/trees.h"

#include <dpgstar/base/parameters.h>

namespace dpgstar {

void declare_grading(Declarations &declarations);

/// The cuts that the subsections of Mesh/Grading ask for.
Cuts read_grading(const Parameters &parameters, const CoarseMesh &mesh);

} // namespace dpgstar
