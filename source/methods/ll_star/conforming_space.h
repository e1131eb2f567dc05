#pragma once

#include "discretization/discretization.h"

namespace dpgstar {

/// The variables whose InterfaceSpace carries conforming functions in these spaces.
Variables conforming_variables(int dim, const std::vector<TestSpace> &spaces);

/// Functions in H1 and H(div), at the quadrature points of a discretization's cells. A vector has
/// the dofs of the skeleton, ghosts included, and then each owned cell's bubbles. A cell has its
/// bubbles first.
class ConformingSpace {
public:
  /// With two `pieces` the functions are polynomials on each child of a cell. Their nodes are then
  /// as many as the skeleton's order has, so that order is twice their degree, and nothing may
  /// hang.
  ConformingSpace(const InterfaceSpace &skeleton, int pieces = 1);

  const InterfaceSpace &skeleton;

  DenseVector zeros() const { return DenseVector::Zero(bubble_starts.back()); }
  Index n_bubbles(int cell) const { return bubble_starts[cell + 1] - bubble_starts[cell]; }
  template <typename Vector>
  auto bubbles(int cell, Vector &vector) const {
    return vector.segment(bubble_starts[cell], n_bubbles(cell));
  }
  /// Collective.
  double n_dofs() const;

  /// The jets of a cell's basis at its quadrature points, or at those of a face.
  Jets jets(int cell, const CellClass &geometry, int face = -1) const;

  /// A vector with its ghosts brought up to date. Collective.
  DenseVector with_ghosts(DenseVector vector) const;
  /// From a vector that has them.
  DenseVector gather(int cell, const DenseVector &vector) const;
  /// The sum of the cells' vectors, with zeros for ghosts. Collective.
  DenseVector assemble(const std::function<DenseVector(int)> &of_cell) const;

private:
  int pieces;
  std::map<int, ConformingBasis> bases;
  std::vector<Index> bubble_starts;
  /// By order and face.
  mutable std::map<std::pair<int, int>, Jets> reference_jets;
};

} // namespace dpgstar
