#pragma once

#include <dpgstar/goals/goal.h>

namespace dpgstar {

/// A coarse cell, or one of its faces.
struct Patch {
  CellShape shape;
  /// -1 for the whole cell.
  int face = -1;
};

/// Gets the points, and on a face the outward unit normals, one row each.
using Integrand = std::function<DenseVector(const Positions &, const Matrix &)>;

/// Integrates to round-off by bisecting where two Gauss rules disagree, as far as a fixed budget
/// of points reaches. It does not depend on the adapted mesh or on the number of ranks.
Integral integrate_adaptively(const std::vector<Patch> &patches, const Integrand &integrand);

} // namespace dpgstar
