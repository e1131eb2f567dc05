#pragma once

#include "discretization/discretization.h"

namespace dpgstar {

/// A symmetric matrix on the free dofs of an interface space, as a block for each owned cell.
struct CondensedMatrix {
  CondensedMatrix(const InterfaceSpace &space, const std::vector<bool> &is_free,
                  std::function<Matrix(int)> block)
      : space(space), is_free(is_free), block(std::move(block)) {}
  explicit CondensedMatrix(const Discretization &discretization)
      : CondensedMatrix(discretization.space, discretization.boundary.is_free,
                        [&](int cell) { return discretization.class_of(cell).condensed(); }) {}

  MPI_Comm comm() const { return space.cells().comm(); }

  const InterfaceSpace &space;
  const std::vector<bool> &is_free;
  std::function<Matrix(int)> block;
};

/// Numbers the unknowns of the condensed system, rank after rank.
struct FreeDofs {
  explicit FreeDofs(const CondensedMatrix &matrix);

  std::vector<int> owned;
  /// For each dof, ghosts included: its number from 1, or 0 if it is not free.
  DenseVector numbers;
  /// Over all ranks.
  int size = 0;
};

} // namespace dpgstar
