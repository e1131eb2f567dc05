#pragma once

#include "algebra/dense.h"

namespace dpgstar {

/// The inverse of a symmetric positive matrix, exact or as a preconditioner: a factorization, a
/// multigrid cycle or an iteration. Vectors have a rank's owned entries and then its ghosts.
class LinearSolver {
public:
  virtual ~LinearSolver() = default;
  /// Collective.
  virtual DenseVector apply_inverse(const DenseVector &right_hand_side) const = 0;
};

} // namespace dpgstar
