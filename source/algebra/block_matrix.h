#pragma once

#include "algebra/dense.h"

#include <Eigen/SparseCore>

#include <memory>

namespace dpgstar {

/// A matrix that falls into dense blocks on rows of their own, perhaps after a change
/// of basis in its columns. It has the products and solves of dense.h.
class BlockMatrix {
public:
  struct Block {
    Matrix values;
    /// Both ascend.
    std::vector<int> rows;
    std::vector<int> columns;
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
  Index n_entries() const;
  Matrix dense() const;
  /// Of each entry, or more in a block that has two basis vectors which overlap.
  BlockMatrix absolute() const;

  friend void add_product(MatrixView c, double factor, const BlockMatrix &a,
                          const ConstMatrixView &b);
  friend void add_transposed_product(MatrixView c, double factor, const BlockMatrix &a,
                                     const ConstMatrixView &b);
  friend Matrix normal_matrix(const BlockMatrix &a);

  /// For square blocks on the diagonal: calls work(block, its rows of B), which may change those.
  template <typename Work>
  void on_diagonal(MatrixView b, const Work &work) const {
    if (whole.size() > 0)
      work(whole, b);
    for (const Block &block : blocks) {
      Matrix own = b(block.rows, Eigen::all);
      work(block.values, own);
      b(block.rows, Eigen::all) = own;
    }
  }

private:
  Index n_rows = 0;
  Index n_columns = 0;
  /// Empty if there are blocks.
  Matrix whole;
  std::vector<Block> blocks;
  std::shared_ptr<const Basis> basis;
};

Matrix product(const BlockMatrix &a, const ConstMatrixView &b);
Matrix transposed_product(const BlockMatrix &a, const ConstMatrixView &b);
void solve_lower(const BlockMatrix &lower, MatrixView b);
void solve_lower_transposed(const BlockMatrix &lower, MatrixView b);

} // namespace dpgstar
