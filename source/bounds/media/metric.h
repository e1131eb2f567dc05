#pragma once

#include "bounds/media/material.h"

namespace dpgstar {

/// The equation in a cell's reference coordinates. Each matrix has a row per point, or one for all.
/// A tensor acts on fields of n columns, and has its entry (i, j) in column n i + j.
struct Metric {
  /// M, which is det(J) J^-1 A J^-T for diffusion.
  Matrix conductance;
  /// Its inverse. That of a solid sees only the symmetric part of a stress.
  Matrix resistance;
  /// c det(J)
  Matrix reaction;
  /// Of a solid: the square of the skew part, times a weight. Else empty.
  Matrix twist = {};
};

/// There is one material, or one for each point.
Metric metric_of_conductor(int dim, const MappedPoints &map,
                           const std::vector<Material> &materials);
Metric metric_of_solid(int dim, const MappedPoints &map, const std::vector<Material> &materials,
                       double twist_weight);

/// A tensor times a field.
Matrix times(const Matrix &tensor, const Matrix &field);

} // namespace dpgstar
