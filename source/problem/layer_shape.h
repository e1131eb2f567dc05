#pragma once

#include "problem/problem.h"

namespace dpgstar {

/// A matched layer would hide the echo of whatever begins or ends in it. So this throws an
/// InputError unless its walls, their conditions and its regions run straight through it. It warns
/// of a guide that may have backward waves.
void check_layer_shape(Problem &problem, const Parameters &parameters);

} // namespace dpgstar
