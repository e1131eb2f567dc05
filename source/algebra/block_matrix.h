#pragma once

#include "algebra/selection.h"

#include <Eigen/SparseCore>

#include <memory>
#include <vector>

namespace dpgstar {

/// A sum of dense blocks, perhaps after a change of basis in its columns. Blocks that are equal but
/// for some signs share their numbers. It has the products of dense.h.
class BlockMatrix {
public:
  struct Block {
    std::shared_ptr<const Matrix> values;
    Selection rows;
    Selection columns;
  };
  /// An orthogonal matrix, which takes a vector to the blocks' basis.
  using Basis = Eigen::SparseMatrix<double, Eigen::RowMajor>;

  BlockMatrix() = default;
  /// With a single block.
  explicit BlockMatrix(Matrix whole);
  BlockMatrix(Index rows, Index cols, std::shared_ptr<const Basis> basis = nullptr);
  void add(Block block) { blocks.push_back(std::move(block)); }

  Index rows() const { return n_rows; }
  Index cols() const { return n_columns; }
  /// Shared ones count once.
  Index n_entries() const;
  Matrix dense() const;
  /// So many rows and columns of that, from the same one on.
  Matrix diagonal_block(Index first, Index count) const;
  /// Of each entry, or more where blocks or basis vectors overlap.
  BlockMatrix absolute() const;

  friend void add_product(MatrixView c, double factor, const BlockMatrix &a,
                          const ConstMatrixView &b);
  friend void add_transposed_product(MatrixView c, double factor, const BlockMatrix &a,
                                     const ConstMatrixView &b);

private:
  Index n_rows = 0;
  Index n_columns = 0;
  std::vector<Block> blocks;
  std::shared_ptr<const Basis> basis;
};

Matrix product(const BlockMatrix &a, const ConstMatrixView &b);
Matrix transposed_product(const BlockMatrix &a, const ConstMatrixView &b);

} // namespace dpgstar
