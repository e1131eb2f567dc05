#pragma once

#include "estimators/dual_indicator.h"

namespace dpgstar {

/// How the jump of an H1 test function is measured.
enum class JumpNorm {
  /// |[v]|^2 / h
  l2,
  /// h (|[v]|^2 + |tangential gradient of [v]|^2)
  h1
};

/// Each owned cell's share of the squared jumps of the influence function on its faces.
///
/// The jump that belongs to an interface variable is its coefficient in the face form, summed over
/// both sides: [tau . n] for a trace, and [v] for a flux. On the boundary only the open variables
/// have one, less the goal's weight.
DenseVector squared_jumps(const DualProblem &dual, JumpNorm norm);

} // namespace dpgstar
