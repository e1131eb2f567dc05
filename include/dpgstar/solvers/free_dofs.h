#pragma once

#include <dpgstar/element/discretization.h>

namespace dpgstar {

/// Numbers the unknowns of the condensed system, rank after rank.
struct FreeDofs {
  explicit FreeDofs(const Discretization &discretization);

  std::vector<int> owned;
  /// For each dof, ghosts included: its number from 1, or 0 if it is not free.
  DenseVector numbers;
  /// Over all ranks.
  int size = 0;
};

} // namespace dpgstar
