#include "condensed/diagonal_blocks.h"

#include <dpgstar/base/parallel.h>

#include <Eigen/Cholesky>

#include <algorithm>
#include <tuple>

namespace dpgstar {
namespace {

/// Each has an unknown, a dof of the cell that depends on it, and the weight.
using Terms = std::vector<std::tuple<int, int, double>>;

/// Adds C^T S C, for these terms of C. The unknowns count from `first`.
void add_block(const Matrix &matrix, Terms::const_iterator begin, Terms::const_iterator end,
               int first, MatrixView block) {
  if (end - begin <= 2 * block.rows()) {
    for (auto a = begin; a != end; ++a)
      for (auto b = begin; b != end; ++b)
        block(std::get<0>(*b) - first, std::get<0>(*a) - first) +=
            std::get<2>(*a) * std::get<2>(*b) * matrix(std::get<1>(*b), std::get<1>(*a));
    return;
  }
  // Where a face hangs or has a lower order, C is dense.
  std::vector<int> dofs;
  std::vector<int> row_of(matrix.rows(), -1);
  for (auto term = begin; term != end; ++term)
    if (const int dof = std::get<1>(*term); row_of[dof] < 0) {
      row_of[dof] = static_cast<int>(dofs.size());
      dofs.push_back(dof);
    }
  Matrix weights = Matrix::Zero(static_cast<Index>(dofs.size()), block.cols());
  for (auto term = begin; term != end; ++term)
    weights(row_of[std::get<1>(*term)], std::get<0>(*term) - first) += std::get<2>(*term);
  add_transposed_product(block, 1, weights, product(Matrix(matrix(dofs, dofs)), weights));
}

} // namespace

DiagonalBlocks::DiagonalBlocks(const Discretization &discretization,
                               const std::function<void(const CellClass &, Matrix &)> &change)
    : numbers(discretization.space.exchange().n_local(), -1) {
  const InterfaceSpace &space = discretization.space;
  std::size_t n_values = 0;
  int widest = 1;
  space.for_each_segment([&](const InterfaceSpace::Block &block, int, int first, int size) {
    if (!discretization.boundary.is_free[first])
      return;
    std::fill_n(numbers.begin() + first, size, segments.size());
    segments.push_back({first, size, n_values});
    n_values += static_cast<std::size_t>(size) * size;
    n_owned_segments += block.cell >= 0 ? 1 : 0;
    widest = std::max(widest, size);
  });

  // While they travel between the ranks, each dof holds its column of its block.
  widest = static_cast<int>(global_max(widest, discretization.comm()));
  Matrix columns = Matrix::Zero(widest, space.exchange().n_local());
  Terms terms;
  discretization.for_each_batch([&](std::size_t, const Batch &batch) {
    const auto changed = [&](Matrix matrix) {
      if (change)
        change(*batch.blocks, matrix);
      return matrix;
    };
    const Matrix shared = changed(batch.blocks->condensed());
    for (const int cell : batch.cells) {
      const Matrix coupled = space.has_impedance(cell)
                                 ? changed(space.before_impedances(cell, batch.blocks->condensed()))
                                 : Matrix();
      const Matrix &matrix = space.has_impedance(cell) ? coupled : shared;
      terms.clear();
      for (int dof = 0; dof < matrix.rows(); ++dof)
        space.for_each_term(cell, dof, [&](int index, double weight) {
          if (numbers[index] >= 0)
            terms.emplace_back(index, dof, weight);
        });
      std::sort(terms.begin(), terms.end(),
                [](const auto &a, const auto &b) { return std::get<0>(a) < std::get<0>(b); });
      for (auto begin = terms.begin(), end = begin; begin != terms.end(); begin = end) {
        const Segment &segment = *segment_of(std::get<0>(*begin));
        end = std::find_if(begin, terms.end(), [&](const auto &term) {
          return std::get<0>(term) >= segment.first + segment.size;
        });
        add_block(matrix, begin, end, segment.first,
                  columns.block(0, segment.first, segment.size, segment.size));
      }
    }
  });
  space.exchange().add_to_owners(columns.data(), widest);
  space.exchange().update(columns.data(), widest);
  values.resize(n_values);
  for (const Segment &segment : segments)
    Matrix::Map(&values[segment.offset], segment.size, segment.size) =
        columns.block(0, segment.first, segment.size, segment.size);
}

bool DiagonalBlocks::invert() {
  Eigen::LLT<Matrix> factor;
  for (const Segment &segment : segments) {
    auto matrix = Matrix::Map(&values[segment.offset], segment.size, segment.size);
    if (segment.size == 1 && matrix(0, 0) > 0) {
      matrix(0, 0) = 1 / matrix(0, 0);
      continue;
    }
    if (factor.compute(matrix).info() != Eigen::Success)
      return false;
    matrix.setIdentity();
    for (int j = 0; j < segment.size; ++j)
      factor.solveInPlace(matrix.col(j));
  }
  return true;
}

void DiagonalBlocks::multiply(const double *vector, double *result) const {
  const double *entry = values.data();
  for (std::size_t s = 0; s < n_owned_segments; ++s) {
    const Segment &segment = segments[s];
    for (int i = 0; i < segment.size; ++i) {
      double sum = 0;
      for (int j = 0; j < segment.size; ++j)
        sum += *entry++ * vector[segment.first + j];
      result[segment.first + i] = sum;
    }
  }
}

} // namespace dpgstar
