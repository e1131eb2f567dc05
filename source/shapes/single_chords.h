#pragma once

#include "shapes/border.h"
#include "shapes/found_shapes.h"

namespace dpgstar {

/// A mesher gives a short arc only one chord. So a flat or conical piece that is one facet across
/// may be a fillet, and a blunt cone with no node but its apex and its rim a cap. This gives them
/// gaps.
void doubt_single_chords(const Border &border, FoundShapes &found);

} // namespace dpgstar
