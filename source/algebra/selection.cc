#include "algebra/selection.h"

#include <algorithm>

namespace dpgstar {

Selection::Selection(std::vector<int> chosen, DenseVector factors)
    : first(chosen.empty() ? 0 : chosen[0]), count(static_cast<Index>(chosen.size())) {
  if ((factors.array() < 0).any())
    signs = std::move(factors);
  const auto skips = [](int row, int next) { return next != row + 1; };
  if (signs.size() > 0 || std::adjacent_find(chosen.begin(), chosen.end(), skips) != chosen.end())
    rows = std::move(chosen);
}

Selection Selection::range(Index first, Index count) {
  Selection result;
  result.first = static_cast<int>(first);
  result.count = count;
  return result;
}

Selection Selection::within(const Selection &outer) const {
  if (outer.is_range() && outer.first == 0)
    return *this;
  std::vector<int> chosen(count);
  for (Index i = 0; i < count; ++i)
    chosen[i] = outer[(*this)[i]];
  return Selection(std::move(chosen), signs);
}

Matrix Selection::spread(const ConstMatrixView &values, Index n_rows) const {
  Matrix result = Matrix::Zero(n_rows, values.cols());
  add(values, result);
  return result;
}

Matrix Selection::take(const ConstMatrixView &from) const {
  if (is_range())
    return from.middleRows(first, count);
  Matrix values(count, from.cols());
  for (Index j = 0; j < from.cols(); ++j)
    for (Index i = 0; i < count; ++i)
      values(i, j) = sign(i) * from(rows[i], j);
  return values;
}

void Selection::add(const ConstMatrixView &values, MatrixView to) const {
  if (is_range()) {
    to.middleRows(first, count) += values;
    return;
  }
  for (Index j = 0; j < to.cols(); ++j)
    for (Index i = 0; i < count; ++i)
      to(rows[i], j) += sign(i) * values(i, j);
}

} // namespace dpgstar
