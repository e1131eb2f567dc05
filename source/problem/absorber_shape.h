#pragma once

#include "problem/problem.h"

namespace dpgstar {

/// A matched layer would hide the echo of whatever begins or ends in it. So this throws an
/// InputError unless its walls, their conditions and its regions run straight through it. It
/// returns a warning if a guide may have backward waves.
std::string check_absorber_shape(const Problem &problem);

} // namespace dpgstar
