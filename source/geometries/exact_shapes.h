#pragma once

#include "coarse/coarse_mesh.h"

namespace dpgstar {

void declare_exact_shapes(Declarations &declarations);

/// The mesh, bent onto the exact shapes that the entries give. Refuses one of another dimension.
CoarseMesh with_exact_shapes(CoarseMesh mesh, const Parameters &parameters, const Symbols &symbols);

} // namespace dpgstar
