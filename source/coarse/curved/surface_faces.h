#pragma once

#include "coarse/coarse_mesh.h"
#include "coarse/curved/implicit_surface.h"

namespace dpgstar {

/// A face on the boundary, or between two regions.
struct BorderFace {
  int cell;
  int face;
  /// The region behind it, or -1 on the boundary.
  int other_region;
  /// At its middle, before any bending.
  Position normal;
  /// The corners of the file's face that it is, or that it was split from.
  std::vector<Position> corners;
  /// The least distance between those.
  double size;
  std::vector<const ImplicitSurface *> surfaces = {};
};

/// All such faces, each with the surfaces that it lies on. Refuses a vertex that is off its
/// surface.
std::vector<BorderFace> border_faces(const CoarseMesh &mesh, std::size_t n_given_vertices,
                                     const std::vector<ImplicitSurface> &surfaces);

} // namespace dpgstar
