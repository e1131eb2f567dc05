#pragma once

#include "algebra/selection.h"

#include <memory>
#include <vector>

namespace dpgstar {

/// The rows of some columns of a matrix that are not zero.
struct Panel {
  /// They ascend.
  std::vector<int> rows;
  Matrix values;
};

/// G = L L^T for a small matrix in blocks, of which many are zero. The blocks are eliminated in
/// their order, and L has only those that are not zero or fill in.
class BlockCholesky {
public:
  /// Of G, from the diagonal down. The panel has whole blocks.
  struct Column {
    Matrix diagonal;
    Panel below;
  };

  /// Null if G is not positive definite, or a pivot falls below this share of its diagonal entry.
  /// `border` has the columns of some B^T, block by block, and becomes B^T L^-T. It may be empty.
  static std::shared_ptr<const BlockCholesky> of(std::vector<Column> columns, double least_pivot,
                                                 std::vector<Panel> &border);
  /// From L itself, as one block.
  static std::shared_ptr<const BlockCholesky> from_factor(const Matrix &lower);

  Index n_entries() const;
  /// B = L^-1 B, L^-T B, L B and L^T B
  void solve(MatrixView b) const;
  void solve_transposed(MatrixView b) const;
  void multiply(MatrixView b) const;
  void multiply_transposed(MatrixView b) const;

private:
  struct Factor {
    auto own(MatrixView &b) const { return b.middleRows(first, diagonal.rows()); }

    Index first;
    PackedLower diagonal;
    Selection rows;
    Matrix below;
  };

  std::vector<Factor> factors;
};

/// The lower triangle of X X^T, for the X with these columns and so many rows.
Matrix outer_product(const std::vector<Panel> &columns, Index n_rows);

/// A sum of such factors L_k on rows of their own, each as D_k L_k with the signs D_k of its rows.
/// Rows that none has are zero in every result.
class BlockDiagonalFactor {
public:
  BlockDiagonalFactor() = default;
  explicit BlockDiagonalFactor(Index size) : size(size) {}
  void add(std::shared_ptr<const BlockCholesky> factor, Selection rows);

  Index rows() const { return size; }
  /// Shared ones count once.
  Index n_entries() const;
  /// L^-1 B, L^-T B, L B and L^T B
  Matrix solve(const ConstMatrixView &b) const;
  Matrix solve_transposed(const ConstMatrixView &b) const;
  Matrix times(const ConstMatrixView &b) const;
  Matrix transposed_times(const ConstMatrixView &b) const;

private:
  struct Block {
    std::shared_ptr<const BlockCholesky> factor;
    Selection signed_rows;
    Selection rows;
  };

  Matrix apply(void (BlockCholesky::*work)(MatrixView) const, const ConstMatrixView &b,
               bool signs_input) const;

  Index size = 0;
  std::vector<Block> blocks;
};

} // namespace dpgstar
