#pragma once

#include "coarse/coarse_mesh.h"

namespace dpgstar {

/// A value from quadrature.
struct Integral {
  double value = 0;
  /// An estimate of its error, or 0 if that is round-off.
  double uncertainty = 0;
  /// The integral of the absolute value.
  double magnitude = 0;

  void operator+=(const Integral &part) {
    value += part.value;
    uncertainty += part.uncertainty;
    magnitude += part.magnitude;
  }
};

/// A coarse cell, or one of its faces.
struct Patch {
  CellShape shape;
  /// -1 for the whole cell.
  int face = -1;
};

std::vector<Patch> cell_patches(const CoarseMesh &mesh, int degree = CoarseMesh::full_degree);
std::vector<Patch> face_patches(const CoarseMesh &mesh, const std::set<int> &boundary_ids);

/// Gets the points, on a face the outward unit normals, one row each, and the region.
using Integrand = std::function<DenseVector(const Positions &, const Matrix &, int)>;

/// Integrates to round-off by bisecting where two Gauss rules disagree, as far as a fixed budget
/// of points reaches. It does not depend on the adapted mesh or on the number of ranks.
Integral integrate_adaptively(const std::vector<Patch> &patches, const Integrand &integrand);

} // namespace dpgstar
