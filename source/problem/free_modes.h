#pragma once

#include "problem/problem.h"

namespace dpgstar {

/// Finds what the conditions leave open, and enters it in the problem. Refuses data that do not
/// balance, and takes the same modes off the exact solution.
void settle_free_modes(Problem &problem);

/// The measure in which a solution is made free of those modes, over that of the mesh.
inline DenseVector gauge_weights(const Problem &problem, const Positions &points) {
  return problem.symbols.is_axisymmetric ? DenseVector(points.row(0))
                                         : DenseVector::Ones(points.cols());
}

} // namespace dpgstar
