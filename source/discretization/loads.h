#pragma once

#include "discretization/discretization.h"

namespace dpgstar {

/// An owned cell or its face, on which a datum jumps or peaks.
struct RoughPart {
  RoughPart(const Discretization &discretization, int cell, int face, int first,
            const Projection &projection)
      : cell(cell), face(face), first(first), uncertainty(projection.uncertainty),
        is_spike(projection.is_spike(discretization.n_gauss(cell))) {}

  int cell;
  /// -1 for the cell itself.
  int face;
  /// The datum's first component among the fields, or on a face among the interface variables.
  int first;
  /// As in Projection.
  DenseVector uncertainty;
  bool is_spike;
};

/// A linear functional on the trial space, by its values at the quadrature points.
struct Density {
  /// Against the fields.
  CellValues fields;
  /// Against the interface variables, by owned cell and boundary face: a row per point and a
  /// column per component.
  std::map<std::pair<int, int>, Matrix> faces;
  /// Where the values are not samples, but those of a rough weight's projection.
  std::vector<RoughPart> rough = {};
  /// The owned cells in which it takes a value at a point.
  std::vector<int> point_cells = {};
};

/// The right-hand side of
///
///     G v + B u = F
///     B^T v     = g
///
/// DPG has F alone and DPG* has g alone. Each part is either empty or has a matrix per batch.
struct Load {
  /// F
  CellValues tests;
  /// g, on the fields and on the cells' interface dofs.
  CellValues fields;
  CellValues interfaces;
  /// Whether u takes the boundary values, or else zeros.
  bool with_boundary_values = false;
  /// Whether `fields` is against the interior unknowns, and not against the fields' basis.
  bool is_on_unknowns = false;
  /// If not empty, the boundary values that u takes in place of the problem's.
  DenseVector own_boundary_values = {};

  /// Null for zeros.
  const DenseVector *boundary_values(const Discretization &discretization) const {
    return !with_boundary_values            ? nullptr
           : own_boundary_values.size() > 0 ? &own_boundary_values
                                            : &discretization.boundary.values;
  }
};

/// g on the unknowns of a batch. A part may be empty.
struct TrialLoad {
  Matrix interior;
  Matrix interfaces;
};

TrialLoad trial_load(const Load &load, std::size_t b, const Batch &batch);

/// The matrix of a batch in values that may be empty as a whole.
const Matrix &part_of(const CellValues &values, std::size_t batch);

/// The load of DPG: the problem's source and boundary values, and the offset of a linearization.
Load primal_load(const Discretization &discretization);
/// That of the source 1 in the first equation.
Load uniform_source_load(const Discretization &discretization);
/// The load of DPG*: a functional on the trial space.
Load dual_load(const Discretization &discretization, const Density &density);

} // namespace dpgstar
