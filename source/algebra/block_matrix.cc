#include "algebra/block_matrix.h"

namespace dpgstar {

BlockMatrix::BlockMatrix(Matrix whole)
    : n_rows(whole.rows()), n_columns(whole.cols()), whole(std::move(whole)) {}

BlockMatrix::BlockMatrix(Index rows, Index cols, std::shared_ptr<const Basis> basis)
    : n_rows(rows), n_columns(cols), basis(std::move(basis)) {}

Index BlockMatrix::n_entries() const {
  Index count = whole.size();
  for (const Block &block : blocks)
    count += block.values.size();
  return count;
}

Matrix BlockMatrix::dense() const {
  if (blocks.empty())
    return whole;
  Matrix all = Matrix::Zero(n_rows, n_columns);
  for (const auto &[values, rows, columns] : blocks)
    all(rows, columns) = values;
  return basis ? Matrix(all * *basis) : all;
}

BlockMatrix BlockMatrix::absolute() const {
  BlockMatrix result = *this;
  result.whole = whole.cwiseAbs();
  for (Block &block : result.blocks)
    block.values = block.values.cwiseAbs();
  if (basis)
    result.basis = std::make_shared<const Basis>(basis->cwiseAbs());
  return result;
}

void add_product(MatrixView c, double factor, const BlockMatrix &a, const ConstMatrixView &b) {
  if (a.blocks.empty()) {
    add_product(c, factor, a.whole, b);
    return;
  }
  const Matrix turned = a.basis ? Matrix(*a.basis * b) : Matrix(b);
  for (const auto &[values, rows, columns] : a.blocks)
    c(rows, Eigen::all) += factor * product(values, Matrix(turned(columns, Eigen::all)));
}

void add_transposed_product(MatrixView c, double factor, const BlockMatrix &a,
                            const ConstMatrixView &b) {
  if (a.blocks.empty()) {
    add_transposed_product(c, factor, a.whole, b);
    return;
  }
  Matrix turned = Matrix::Zero(a.cols(), b.cols());
  for (const auto &[values, rows, columns] : a.blocks)
    turned(columns, Eigen::all) += factor * transposed_product(values, Matrix(b(rows, Eigen::all)));
  if (a.basis)
    c += a.basis->transpose() * turned;
  else
    c += turned;
}

Matrix normal_matrix(const BlockMatrix &a) {
  if (a.blocks.empty())
    return normal_matrix(a.whole);
  Matrix all = Matrix::Zero(a.cols(), a.cols());
  for (const BlockMatrix::Block &block : a.blocks)
    all(block.columns, block.columns) += normal_matrix(block.values);
  if (!a.basis)
    return all;
  all = Matrix((all * *a.basis).transpose()) * *a.basis;
  return all.selfadjointView<Eigen::Lower>();
}

Matrix product(const BlockMatrix &a, const ConstMatrixView &b) {
  Matrix c = Matrix::Zero(a.rows(), b.cols());
  add_product(c, 1, a, b);
  return c;
}

Matrix transposed_product(const BlockMatrix &a, const ConstMatrixView &b) {
  Matrix c = Matrix::Zero(a.cols(), b.cols());
  add_transposed_product(c, 1, a, b);
  return c;
}

// NOLINTBEGIN(performance-unnecessary-value-param): a copy of a view is written through.
void solve_lower(const BlockMatrix &lower, MatrixView b) {
  lower.on_diagonal(b, [](const Matrix &block, MatrixView own) { solve_lower(block, own); });
}

void solve_lower_transposed(const BlockMatrix &lower, MatrixView b) {
  lower.on_diagonal(
      b, [](const Matrix &block, MatrixView own) { solve_lower_transposed(block, own); });
}
// NOLINTEND(performance-unnecessary-value-param)

} // namespace dpgstar
