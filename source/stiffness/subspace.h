#pragma once

#include "stiffness/nodal_space.h"

namespace dpgstar {

/// Some scalar functions of a nodal space, which all ranks number alike. With each component, and
/// without what is prescribed, they span a subspace.
struct Subspace {
  /// A row per local node, and a column per function.
  Eigen::SparseMatrix<double, Eigen::RowMajor> values;
  /// For each function, whether it starts a run of those that meet the same others.
  std::vector<bool> starts_group;
};

/// The functions of all nodes. Collective.
Subspace nodal_subspace(const NodalSpace &space);

/// The quadratic functions on the elements of the mesh's file, before they were split, and the
/// multilinear ones where the cells have been refined. That is far smaller than Q(2) on the cells,
/// and does not lock in bending. The space has orders of at most 2. Collective.
Subspace element_subspace(const NodalSpace &space);

} // namespace dpgstar
