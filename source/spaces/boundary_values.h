#pragma once

#include "problem/problem.h"
#include "spaces/interface_space.h"

namespace dpgstar {

/// The Gauss points along an axis at which the data of an edge or a face of this order are taken.
constexpr int n_boundary_samples(int order) {
  return order + 3;
}

/// The boundary conditions in an InterfaceSpace. Both vectors include the ghosts.
struct BoundaryValues {
  /// Projects the data.
  BoundaryValues(const InterfaceSpace &space, const Problem &problem);
  /// The same for some conditions alone, without periodic jumps and modes.
  BoundaryValues(const InterfaceSpace &space, const CoarseMesh &mesh,
                 const BoundaryConditions &conditions, const ProblemData &data);

  /// Whether a dof is an unknown of the linear system: in use, and not prescribed.
  std::vector<bool> is_free;
  /// The owned dofs that are not free.
  std::vector<int> not_free;
  /// Zero where nothing is prescribed.
  DenseVector values;
  /// The dofs of each FreeMode, a column each.
  Matrix modes;
  /// For each, a dof that is held at zero to settle it. That is -1 on the ranks that do not own it.
  std::vector<int> fixed_dofs;

  bool is_prescribed(int dof) const {
    return !is_free[dof] && std::count(fixed_dofs.begin(), fixed_dofs.end(), dof) == 0;
  }
};

} // namespace dpgstar
