#pragma once

#include "bounds/media/material.h"

namespace dpgstar {

/// How far some materials lie from a typical one.
struct MaterialRange {
  MaterialRange(const Material &typical, const std::vector<Material> &materials, int dim);

  /// Each conductivity is between the typical one over `below`, and that times `above`.
  double below = 1;
  double above = 1;
  double least_reaction = HUGE_VAL;
  double most_reaction = 0;
};

/// The corners of the box between two rows, a row each.
Matrix corners_between(const Matrix &ends);

/// The materials at the corners of enclosures of a cell's coefficients. Conductivities, reactions
/// and moduli have their extremes there. There are none if the coefficients have no
/// enclosure. Nothing if even on small parts of the cell some corner is no material. `samples` are
/// values of the coefficients on the cell.
std::optional<std::vector<Material>>
extreme_materials(const Problem &problem, const CellShape &shape, const Matrix &samples);

} // namespace dpgstar
