#pragma once

#include "stiffness/stiffness.h"

namespace dpgstar {

/// A distributed vector of a space.
struct NodalFunction {
  const NodalSpace &space;
  const DenseVector &values;
};

/// A problem's solutions on one mesh, at three orders.
struct ThreeOrders {
  NodalFunction best;
  NodalFunction middle;
  NodalFunction lowest;
  /// Stands in for that on the cells of order 2, where it has the order of `middle`.
  NodalFunction on_elements;
};

/// How the best solution differs from the others. Each vector has an entry per owned cell, and all
/// are norms in the energy.
struct Differences {
  DenseVector from_middle;
  DenseVector from_lowest;
  /// Of the solution itself, and of one whose values are as large, but change sign from node to
  /// node.
  DenseVector size;
  DenseVector rough_size;
  /// Of a dual problem: the energy product of the first difference with the primal problem's,
  /// and the product of the two norms.
  DenseVector products;
  DenseVector product_bounds;
  /// A column per cell. The energy of the first difference's highest degree along each reference
  /// axis, and where that difference has its centre, from -1 to 1.
  Positions by_axis;
  Positions centres;
  /// The share of the middle solution's highest degree that is along axes where the best solution
  /// adds next to nothing, and the cell was never split.
  DenseVector unchanged_share;
  /// Of the best solution's two highest degrees. Both of these are only for boxes.
  DenseVector top_degrees;
};

/// With the stiffness of the best solutions. `primal` is null, or the solutions of which these are
/// the dual's.
Differences differences_of(const Stiffness &stiffness, const ThreeOrders &solutions,
                           const ThreeOrders *primal);

} // namespace dpgstar
