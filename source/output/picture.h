#pragma once

#include "discretization/piecewise_polynomial.h"

namespace dpgstar {

/// A small image, whose size does not grow with the mesh.
struct Picture {
  std::string caption;
  std::string png;
  /// The values at the two ends of the colour scale.
  double lowest = 0;
  double highest = 0;
};

/// The stops of the colour scale, for CSS.
std::string colour_scale();

/// The mesh coloured by order, and the function's first variable. In 3D they show the plane z =
/// `height`. Collective; only the first rank gets the pictures.
std::vector<Picture> draw_pictures(const CellTable &table, const CoarseMesh &domain,
                                   const PiecewisePolynomial &function, double height);

} // namespace dpgstar
