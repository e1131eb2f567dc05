#pragma once

#include "shapes/primitive.h"

#include <vector>

namespace dpgstar {

/// What a facet is taken to lie on.
struct FacetShape {
  enum class Kind { unknown, flat, primitive, free_form };

  Kind kind = Kind::unknown;
  /// An index into FoundShapes::primitives.
  int primitive = -1;
  /// Whether the mesh may be meant as the polygon or polyhedron that it is.
  bool may_be_flat = false;
  /// How far that surface is from the chords, and how far the true one may be from it.
  double bulge = 0;
  double gap = 0;
  /// As in Facet.
  Position normal = Position::Zero();
  double size = 0;
};

/// The shape behind a mesh.
struct FoundShapes {
  std::vector<Primitive> primitives;
  std::vector<FacetShape> facets;
};

} // namespace dpgstar
