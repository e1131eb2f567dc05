#pragma once

#include "shapes/evidence.h"

namespace dpgstar {

/// Finds the lines, planes and primitives on which the facets lie. The others stay `unknown`.
/// doc/shapes.md gives the rules.
FoundShapes recognize_shapes(const Border &border, const std::vector<bool> &is_flat,
                             const NodeNumbers &numbers);

} // namespace dpgstar
