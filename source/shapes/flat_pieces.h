#pragma once

#include "shapes/border.h"

namespace dpgstar {

/// For each facet, whether it lies on a line or a plane, and cannot be a chord of anything curved.
std::vector<bool> surely_flat(const Border &border);

} // namespace dpgstar
