#pragma once

#include "discretization/discretization.h"

namespace dpgstar {

/// The assembled matrix's blocks on the free dofs of one component on one entity, ghosts included.
class DiagonalBlocks {
public:
  struct Segment {
    int first;
    int size;
    std::size_t offset;
  };

  /// Of the condensed matrix. `change` may alter a cell's share, and must leave the traces' rows.
  explicit DiagonalBlocks(const Discretization &discretization,
                          const std::function<void(const CellClass &, Matrix &)> &change = {});

  /// The segment of a dof, or null if it is not free.
  const Segment *segment_of(int dof) const {
    return numbers[dof] < 0 ? nullptr : &segments[numbers[dof]];
  }
  auto block(const Segment &segment) const {
    return Matrix::Map(&values[segment.offset], segment.size, segment.size);
  }

  /// Replaces each block by its inverse. False if one is not positive definite.
  [[nodiscard]] bool invert();
  /// Sets the owned free dofs of `result`.
  void multiply(const double *vector, double *result) const;

private:
  std::vector<Segment> segments;
  std::size_t n_owned_segments = 0;
  std::vector<int> numbers;
  std::vector<double> values;
};

} // namespace dpgstar
