#pragma once

#include "element/test_norm.h"

#include <memory>

namespace dpgstar {

/// For the primal form in one region of several: the energy of v, plus the standard norm at the
/// scale of the softest material. The standard norm of a thin, stiff sheath would hardly see it
/// bend.
std::shared_ptr<const TestNorm> energy_norm();

} // namespace dpgstar
