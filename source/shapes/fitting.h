#pragma once

#include "shapes/primitive.h"

#include <vector>

namespace dpgstar {

/// What a mesh shows of a surface: points on it, and its rough normals at some places near it.
struct SurfaceSample {
  int dim;
  Positions points;
  Positions places;
  Positions normals;
};

/// Primitives of this kind that are nearest to the points in the sense of least squares, each from
/// another first guess. There is none if the points leave a quadric open.
std::vector<Primitive> fits_of(Primitive::Kind kind, const SurfaceSample &sample);

/// The same from a guess that is close already.
Primitive refitted(const Primitive &guess, const SurfaceSample &sample);

} // namespace dpgstar
