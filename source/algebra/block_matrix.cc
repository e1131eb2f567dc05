#include "algebra/block_matrix.h"

#include <set>

namespace dpgstar {
namespace {

using DenseProduct = void (*)(MatrixView, double, const ConstMatrixView &, const ConstMatrixView &);

/// C(to) += factor A B(from), by one of the products of dense.h.
void add_selected(DenseProduct multiply, MatrixView &c, const Selection &to, double factor,
                  const Matrix &a, const ConstMatrixView &b, const Selection &from) {
  const Matrix taken = from.is_range() ? Matrix() : from.take(b);
  const ConstMatrixView input = from.is_range()
                                    ? ConstMatrixView(b.middleRows(from[0], from.size()))
                                    : ConstMatrixView(taken);
  if (to.is_range())
    return multiply(c.middleRows(to[0], to.size()), factor, a, input);
  Matrix output = Matrix::Zero(to.size(), b.cols());
  multiply(output, factor, a, input);
  to.add(output, c);
}

} // namespace

BlockMatrix::BlockMatrix(Matrix whole) : n_rows(whole.rows()), n_columns(whole.cols()) {
  add({std::make_shared<const Matrix>(std::move(whole)), Selection::range(0, n_rows),
       Selection::range(0, n_columns)});
}

BlockMatrix::BlockMatrix(Index rows, Index cols, std::shared_ptr<const Basis> basis)
    : n_rows(rows), n_columns(cols), basis(std::move(basis)) {}

Index BlockMatrix::n_entries() const {
  std::set<const Matrix *> counted;
  Index count = 0;
  for (const Block &block : blocks)
    count += counted.insert(block.values.get()).second ? block.values->size() : 0;
  return count;
}

Matrix BlockMatrix::dense() const {
  Matrix all = Matrix::Zero(n_rows, n_columns);
  for (const auto &[values, rows, columns] : blocks)
    if (columns.is_range())
      rows.add(*values, all.middleCols(columns[0], columns.size()));
    else
      for (Index j = 0; j < columns.size(); ++j)
        for (Index i = 0; i < rows.size(); ++i)
          all(rows[i], columns[j]) += rows.sign(i) * columns.sign(j) * (*values)(i, j);
  if (basis)
    all = (all * *basis).eval();
  return all;
}

Matrix BlockMatrix::diagonal_block(Index first, Index count) const {
  if (basis)
    return dense().block(first, first, count, count);
  Matrix part = Matrix::Zero(count, count);
  const auto is_inside = [&](int index) { return index >= first && index < first + count; };
  for (const auto &[values, rows, columns] : blocks)
    for (Index j = 0; j < columns.size(); ++j)
      for (Index i = 0; i < rows.size() && is_inside(columns[j]); ++i)
        if (is_inside(rows[i]))
          part(rows[i] - first, columns[j] - first) +=
              rows.sign(i) * columns.sign(j) * (*values)(i, j);
  return part;
}

BlockMatrix BlockMatrix::absolute() const {
  BlockMatrix result(n_rows, n_columns,
                     basis ? std::make_shared<const Basis>(basis->cwiseAbs()) : nullptr);
  for (const auto &[values, rows, columns] : blocks)
    result.add({std::make_shared<const Matrix>(values->cwiseAbs()), rows.without_signs(),
                columns.without_signs()});
  return result;
}

void add_product(MatrixView c, double factor, const BlockMatrix &a, const ConstMatrixView &b) {
  const Matrix turned = a.basis ? Matrix(*a.basis * b) : Matrix();
  for (const auto &[values, rows, columns] : a.blocks)
    add_selected(add_product, c, rows, factor, *values, a.basis ? ConstMatrixView(turned) : b,
                 columns);
}

void add_transposed_product(MatrixView c, double factor, const BlockMatrix &a,
                            const ConstMatrixView &b) {
  Matrix turned = Matrix::Zero(a.basis ? a.cols() : 0, b.cols());
  MatrixView target = a.basis ? MatrixView(turned) : c;
  for (const auto &[values, rows, columns] : a.blocks)
    add_selected(add_transposed_product, target, columns, factor, *values, b, rows);
  if (a.basis)
    c += a.basis->transpose() * turned;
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

} // namespace dpgstar
