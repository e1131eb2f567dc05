#pragma once

#include "algebra/dense.h"

namespace dpgstar {

/// The multifrontal Cholesky factorization of a sum of dense blocks, on one rank. It works on
/// groups of unknowns that are in the same blocks. MUMPS works on single entries, which on a mesh
/// of some thousand cells costs it more than the arithmetic does.
class SparseCholesky {
public:
  /// A symmetric matrix on some of the unknowns.
  struct Block {
    std::vector<int> unknowns;
    Matrix values;
  };

  /// Orders the unknowns. Each must be in a block.
  SparseCholesky(std::vector<Block> given, int n_unknowns);

  /// The most that `factorize` will hold, besides the blocks.
  double bytes() const;
  /// Once. False if the matrix is not positive definite.
  [[nodiscard]] bool factorize();
  /// Overwrites the right-hand sides.
  void solve(MatrixView vectors) const;

private:
  /// Eliminates the places from `first` on. Their columns of L are `lower` above `coupling`^T.
  struct Front {
    Index first = 0;
    Index size = 0;
    /// The later places that it touches, in ascending order.
    std::vector<int> remaining = {};
    /// The fronts and the blocks that are summed here.
    std::vector<int> children = {};
    std::vector<int> blocks = {};
    Matrix lower = {};
    Matrix coupling = {};
  };

  class Analysis;

  std::vector<Block> blocks;
  /// Of each unknown in the elimination.
  std::vector<int> places;
  std::vector<Front> fronts;
};

} // namespace dpgstar
