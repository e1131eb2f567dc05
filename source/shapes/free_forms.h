#pragma once

#include "shapes/cubic_elements.h"
#include "shapes/evidence.h"

namespace dpgstar {

/// Settles the facets that are still `unknown`. Those that meet smoothly become a free form, with a
/// gap for what the nodes leave open of it. Returns the bends that make its straight edges smooth.
EdgeBends smooth_free_forms(const Border &border, const NodeNumbers &numbers, FoundShapes &found);

/// For the facets of free forms with an edge that has stayed straight, since it is not among
/// `bends`.
void widen_gaps(const Border &border, const EdgeBends &bends, FoundShapes &found);

} // namespace dpgstar
