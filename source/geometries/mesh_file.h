#pragma once

#include "mesh/coarse_mesh.h"

namespace dpgstar {

/// Mesh/File as release 0.1 read it, which its checkpoints know. Nothing if that could not.
std::optional<CoarseMesh> mesh_file_as_first_released(const Parameters &parameters);

} // namespace dpgstar
