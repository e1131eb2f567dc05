#pragma once

#include "coarse/coarse_mesh.h"

namespace dpgstar {

/// What was found behind each boundary and interface that is curved, and what stays open, as in
/// "inner: a circle of radius 0.0005."
std::vector<std::string> shape_notes(const CoarseMesh &mesh);

} // namespace dpgstar
