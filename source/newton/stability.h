#pragma once

#include "solvers/linear_system.h"

namespace dpgstar {

/// Whether some disturbance of the fields at which a problem is linearized would grow without
/// oscillating, if the problem's equations had a first derivative in time. It is asked of an
/// equation from text and of the boundary's laws. Collective.
bool is_unstable(LinearSystem &system);

} // namespace dpgstar
