#include "element/tensor_integral.h"

#include "algebra/vector_clones.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace dpgstar {
namespace {

/// The compiler splits a wider vector badly on a machine that lacks it.
constexpr Index lanes = 4;

Index padded(Index size) {
  return (size + lanes - 1) / lanes * lanes;
}

/// C = A B, or C += A B, for matrices that are too small for BLAS. All have contiguous columns.
struct SmallProduct {
  double *c;
  const double *a;
  Index a_stride;
  const double *b;
  /// A multiple of `lanes`.
  Index rows;
  Index inner;
  Index columns;
  bool adds = false;
};

template <int n_packs, int width>
DPGSTAR_INLINE void multiply_tile(const SmallProduct &job, Index row, Index column) {
  using Pack = double __attribute__((vector_size(lanes * sizeof(double)), aligned(8), may_alias));
  const double *b = job.b + column * job.inner;
  Pack sums[width][n_packs] = {};
  for (Index k = 0; k < job.inner; ++k) {
    const auto *entries = reinterpret_cast<const Pack *>(job.a + k * job.a_stride + row);
#pragma GCC unroll 4
    for (int j = 0; j < width; ++j)
#pragma GCC unroll 2
      for (int i = 0; i < n_packs; ++i)
        sums[j][i] += entries[i] * b[j * job.inner + k];
  }
#pragma GCC unroll 4
  for (int j = 0; j < width; ++j) {
    auto *c = reinterpret_cast<Pack *>(job.c + (column + j) * job.rows + row);
#pragma GCC unroll 2
    for (int i = 0; i < n_packs; ++i)
      c[i] = job.adds ? c[i] + sums[j][i] : sums[j][i];
  }
}

template <int width>
DPGSTAR_INLINE void multiply_columns(const SmallProduct &job, Index first) {
  Index row = 0;
  for (; row + 2 * lanes <= job.rows; row += 2 * lanes)
    multiply_tile<2, width>(job, row, first);
  if (row < job.rows)
    multiply_tile<1, width>(job, row, first);
}

DPGSTAR_VECTOR_CLONES void multiply_small(SmallProduct job) {
  Index first = 0;
  for (; first + 4 <= job.columns; first += 4)
    multiply_columns<4>(job, first);
  if (job.columns - first == 3)
    multiply_columns<3>(job, first);
  else if (job.columns - first == 2)
    multiply_columns<2>(job, first);
  else if (first < job.columns)
    multiply_columns<1>(job, first);
}

double *with_room(std::vector<double> &storage, Index size) {
  storage.resize(std::max<std::size_t>(storage.size(), size));
  return storage.data();
}

/// The polynomials along all axes but the last.
Index n_before_last(int dim, const TensorBasis &basis) {
  return (basis.degrees[0] + 1L) * (dim == 3 ? basis.degrees[1] + 1 : 1);
}

} // namespace

const Matrix &TensorIntegral::along(int degree, bool is_derivative) {
  Matrix &table = axis_tables[{degree, is_derivative}];
  if (table.size() == 0)
    table = (is_derivative ? legendre_derivatives : legendre_values)(degree, nodes);
  return table;
}

const Matrix &TensorIntegral::first_products(const TensorBasis &rows, const TensorBasis &columns) {
  Matrix &table = product_tables[{rows.degrees[0], dim == 3 ? rows.degrees[1] : 0,
                                  rows.derivative < dim - 1 ? rows.derivative : -1,
                                  columns.degrees[0], columns.derivative == 0 ? 0 : -1}];
  if (table.size() > 0)
    return table;
  std::vector<Matrix> factors(dim - 1);
  for (int axis = 0; axis < dim - 1; ++axis)
    factors[axis] = along(rows.degrees[axis], rows.derivative == axis);
  const Matrix a = tensor_product(factors);
  const Matrix &b = along(columns.degrees[0], columns.derivative == 0);
  table.setZero(padded(a.cols()) * b.cols(), a.rows());
  for (Index q = 0; q < a.rows(); ++q)
    for (Index j = 0; j < b.cols(); ++j)
      table.col(q).segment(j * padded(a.cols()), a.cols()) = b(q % b.rows(), j) * a.row(q);
  return table;
}

void TensorIntegral::add(const DenseVector &weights, const TensorBasis &rows,
                         const TensorBasis &columns) {
  if (weights.isZero(0))
    return;
  row_basis = rows;
  column_basis = columns;
  const auto n = static_cast<Index>(nodes.size());
  const Matrix &first = first_products(rows, columns);
  const Index height = first.rows();
  const Index per_node = height * (dim == 3 ? columns.degrees[1] + 1 : 1);

  const std::pair last(rows.derivative == dim - 1, columns.derivative == dim - 1);
  const Index place =
      std::find(last_derivatives.begin(), last_derivatives.end(), last) - last_derivatives.begin();
  const bool adds = place < static_cast<Index>(last_derivatives.size());
  if (!adds)
    last_derivatives.push_back(last);
  double *sum = with_room(partial_sums, (place + 1) * n * per_node) + place * n * per_node;
  if (dim == 2)
    return multiply_small({sum, first.data(), height, weights.data(), height, n, n, adds});

  // With the points of the last axis before those of the middle one.
  double *turned = with_room(work, n * n * (n + height));
  double *halfway = turned + n * n * n;
  for (Index q1 = 0; q1 < n; ++q1)
    for (Index q2 = 0; q2 < n; ++q2)
      for (Index q0 = 0; q0 < n; ++q0)
        turned[q0 + n * (q2 + n * q1)] = weights[q0 + n * (q1 + n * q2)];
  for (Index q1 = 0; q1 < n; ++q1)
    multiply_small(
        {halfway + q1 * n * height, &first(0, q1 * n), height, turned + q1 * n * n, height, n, n});
  const Matrix &second = along(columns.degrees[1], columns.derivative == 1);
  for (Index q2 = 0; q2 < n; ++q2)
    multiply_small({sum + q2 * per_node, halfway + q2 * height, n * height, second.data(), height,
                    n, second.cols(), adds});
}

void TensorIntegral::finish(MatrixView target) {
  if (last_derivatives.empty()) {
    target.setZero();
    return;
  }
  const auto n = static_cast<Index>(nodes.size());
  const Index inner = n * static_cast<Index>(last_derivatives.size());
  const Index a = n_before_last(dim, row_basis);
  const Index b = n_before_last(dim, column_basis);
  const Index a_last = row_basis.degrees[dim - 1] + 1;
  const Index b_last = column_basis.degrees[dim - 1] + 1;
  double *table = with_room(work, (inner + padded(a)) * a_last * b_last);
  double *result = table + inner * a_last * b_last;
  Index first = 0;
  for (const auto &[of_rows, of_columns] : last_derivatives) {
    const Matrix &left = along(row_basis.degrees[dim - 1], of_rows);
    const Matrix &right = along(column_basis.degrees[dim - 1], of_columns);
    for (Index j = 0; j < b_last; ++j)
      for (Index i = 0; i < a_last; ++i)
        for (Index q = 0; q < n; ++q)
          table[first + q + inner * (i + a_last * j)] = left(q, i) * right(q, j);
    first += n;
  }
  last_derivatives.clear();

  for (Index column = 0; column < b; ++column) {
    multiply_small({result, partial_sums.data() + column * padded(a), padded(a) * b, table,
                    padded(a), inner, a_last * b_last});
    for (Index j = 0; j < b_last; ++j)
      for (Index i = 0; i < a_last; ++i)
        std::memcpy(&target(a * i, column + b * j), result + padded(a) * (i + a_last * j),
                    a * sizeof(double));
  }
}

} // namespace dpgstar
