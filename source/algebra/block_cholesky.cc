#include "algebra/block_cholesky.h"

#include "base/assertion.h"

#include <algorithm>
#include <set>

namespace dpgstar {
namespace {

Index place_in(const std::vector<int> &rows, Index row) {
  return std::lower_bound(rows.begin(), rows.end(), row) - rows.begin();
}

/// Calls visit(place, count) for each stretch of rows that follow each other, from a place on.
template <typename Visit>
void for_each_run(const std::vector<int> &rows, Index from, const Visit &visit) {
  const auto size = static_cast<Index>(rows.size());
  for (Index end = from; from < size; from = end) {
    for (++end; end < size && rows[end] == rows[end - 1] + 1;)
      ++end;
    visit(from, end - from);
  }
}

/// Adds zero rows, so that it also has those of `source` from a place on.
void widen(Panel &panel, const Panel &source, Index from) {
  Panel wider;
  std::set_union(panel.rows.begin(), panel.rows.end(), source.rows.begin() + from,
                 source.rows.end(), std::back_inserter(wider.rows));
  if (wider.rows.size() == panel.rows.size())
    return;
  wider.values.setZero(static_cast<Index>(wider.rows.size()), panel.values.cols());
  for_each_run(panel.rows, 0, [&](Index place, Index count) {
    wider.values.middleRows(place_in(wider.rows, panel.rows[place]), count) =
        panel.values.middleRows(place, count);
  });
  panel = std::move(wider);
}

/// target -= source link^T, for the source's rows from a place on.
void subtract_linked(Panel &target, const Panel &source, Index from, const ConstMatrixView &link) {
  widen(target, source, from);
  for_each_run(source.rows, from, [&](Index place, Index count) {
    add_product_with_transposed(
        target.values.middleRows(place_in(target.rows, source.rows[place]), count), -1,
        source.values.middleRows(place, count), link);
  });
}

} // namespace

std::shared_ptr<const BlockCholesky>
BlockCholesky::of(std::vector<Column> columns, double least_pivot, std::vector<Panel> &border) {
  DPGSTAR_ASSERT(border.empty() || border.size() == columns.size(),
                 "a border has a panel for each block");
  const auto result = std::make_shared<BlockCholesky>();
  Index first = 0;
  for (std::size_t j = 0; j < columns.size(); ++j) {
    auto &[diagonal, below] = columns[j];
    const Index size = diagonal.rows();
    const DenseVector before = diagonal.diagonal();
    below.values.conservativeResize(static_cast<Index>(below.rows.size()), size);
    for (std::size_t k = 0; k < j; ++k) {
      const Panel &earlier = columns[k].below;
      const Index place = place_in(earlier.rows, first);
      if (place == earlier.values.rows() || earlier.rows[place] != first)
        continue;
      const auto link = earlier.values.middleRows(place, size);
      add_outer_product(diagonal, -1, link);
      subtract_linked(below, earlier, place + size, link);
      if (!border.empty())
        subtract_linked(border[j], border[k], 0, link);
    }
    if (!cholesky(diagonal) ||
        !(diagonal.diagonal().array().square() > least_pivot * before.array()).all())
      return nullptr;
    solve_lower_transposed_from_right(diagonal, below.values);
    if (!border.empty())
      solve_lower_transposed_from_right(diagonal, border[j].values);
    result->factors.push_back({first, PackedLower(diagonal), Selection(below.rows), {}});
    first += size;
  }
  for (std::size_t j = 0; j < columns.size(); ++j)
    result->factors[j].below = std::move(columns[j].below.values);
  return result;
}

std::shared_ptr<const BlockCholesky> BlockCholesky::from_factor(const Matrix &lower) {
  const auto result = std::make_shared<BlockCholesky>();
  result->factors.push_back({0, PackedLower(lower), {}, {}});
  return result;
}

Index BlockCholesky::n_entries() const {
  Index count = 0;
  for (const Factor &factor : factors)
    count += factor.diagonal.n_entries() + factor.below.size();
  return count;
}

void BlockCholesky::solve(MatrixView b) const {
  for (const Factor &factor : factors) {
    factor.diagonal.solve(factor.own(b));
    if (factor.below.size() > 0)
      factor.rows.add(product(factor.below, Matrix(-factor.own(b))), b);
  }
}

void BlockCholesky::solve_transposed(MatrixView b) const {
  for (auto factor = factors.rbegin(); factor != factors.rend(); ++factor) {
    if (factor->below.size() > 0)
      add_transposed_product(factor->own(b), -1, factor->below, factor->rows.take(b));
    factor->diagonal.solve_transposed(factor->own(b));
  }
}

void BlockCholesky::multiply(MatrixView b) const {
  for (auto factor = factors.rbegin(); factor != factors.rend(); ++factor) {
    if (factor->below.size() > 0)
      factor->rows.add(product(factor->below, factor->own(b)), b);
    factor->own(b) = product(factor->diagonal.unpacked(), factor->own(b));
  }
}

void BlockCholesky::multiply_transposed(MatrixView b) const {
  for (const Factor &factor : factors) {
    factor.own(b) = transposed_product(factor.diagonal.unpacked(), factor.own(b));
    if (factor.below.size() > 0)
      add_transposed_product(factor.own(b), 1, factor.below, factor.rows.take(b));
  }
}

Matrix outer_product(const std::vector<Panel> &columns, Index n_rows) {
  Matrix sum = Matrix::Zero(n_rows, n_rows);
  for (const Panel &panel : columns)
    for_each_run(panel.rows, 0, [&](Index place, Index width) {
      const auto right = panel.values.middleRows(place, width);
      const int column = panel.rows[place];
      add_outer_product(sum.block(column, column, width, width), 1, right);
      for_each_run(panel.rows, place + width, [&](Index later, Index height) {
        add_product_with_transposed(sum.block(panel.rows[later], column, height, width), 1,
                                    panel.values.middleRows(later, height), right);
      });
    });
  return sum;
}

void BlockDiagonalFactor::add(std::shared_ptr<const BlockCholesky> factor, Selection rows) {
  Selection plain = rows.without_signs();
  blocks.push_back({std::move(factor), std::move(rows), std::move(plain)});
}

Index BlockDiagonalFactor::n_entries() const {
  std::set<const BlockCholesky *> counted;
  Index count = 0;
  for (const Block &block : blocks)
    count += counted.insert(block.factor.get()).second ? block.factor->n_entries() : 0;
  return count;
}

Matrix BlockDiagonalFactor::apply(void (BlockCholesky::*work)(MatrixView) const,
                                  const ConstMatrixView &b, bool signs_input) const {
  DPGSTAR_ASSERT(b.rows() == size, "a factor fits its right-hand sides");
  Matrix result = Matrix::Zero(size, b.cols());
  for (const auto &[factor, signed_rows, rows] : blocks) {
    Matrix own = (signs_input ? signed_rows : rows).take(b);
    ((*factor).*work)(own);
    (signs_input ? rows : signed_rows).add(own, result);
  }
  return result;
}

Matrix BlockDiagonalFactor::solve(const ConstMatrixView &b) const {
  return apply(&BlockCholesky::solve, b, true);
}

Matrix BlockDiagonalFactor::solve_transposed(const ConstMatrixView &b) const {
  return apply(&BlockCholesky::solve_transposed, b, false);
}

Matrix BlockDiagonalFactor::times(const ConstMatrixView &b) const {
  return apply(&BlockCholesky::multiply, b, false);
}

Matrix BlockDiagonalFactor::transposed_times(const ConstMatrixView &b) const {
  return apply(&BlockCholesky::multiply_transposed, b, true);
}

} // namespace dpgstar
