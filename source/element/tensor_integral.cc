#include "element/tensor_integral.h"

#include "algebra/vector_clones.h"

#include <cstring>
#include <utility>

namespace dpgstar {
namespace {

constexpr Index lanes = 8;

Index padded(Index size) {
  return (size + lanes - 1) / lanes * lanes;
}

/// C += A B, for contiguous matrices that are too small for BLAS. `rows` is a multiple of `lanes`.
DPGSTAR_VECTOR_CLONES void add_small_product(double *c, const double *a, const double *b,
                                             Index rows, Index inner, Index columns) {
  using Pack = double __attribute__((vector_size(lanes * sizeof(double))));
  for (Index j = 0; j < columns; ++j)
    for (Index i = 0; i < rows; i += lanes) {
      Pack sum;
      Pack entries;
      std::memcpy(&sum, c + j * rows + i, sizeof(Pack));
      for (Index k = 0; k < inner; ++k) {
        std::memcpy(&entries, a + k * rows + i, sizeof(Pack));
        sum += entries * b[j * inner + k];
      }
      std::memcpy(c + j * rows + i, &sum, sizeof(Pack));
    }
}

} // namespace

const Matrix &TensorIntegral::products(int axis, const TensorBasis &rows,
                                       const TensorBasis &columns) {
  const auto is = [](bool condition) { return condition ? 1 : 0; };
  Matrix &table = tables[{is(axis == 0), rows.degrees[axis], is(rows.derivative == axis),
                          columns.degrees[axis], is(columns.derivative == axis)}];
  if (table.size() > 0)
    return table;
  const auto along = [&](const TensorBasis &basis) {
    return (basis.derivative == axis ? legendre_derivatives : legendre_values)(basis.degrees[axis],
                                                                               nodes);
  };
  const Matrix a = along(rows);
  const Matrix b = along(columns);
  table.setZero(a.rows(), axis == 0 ? padded(a.cols() * b.cols()) : a.cols() * b.cols());
  for (Index j = 0; j < b.cols(); ++j)
    table.middleCols(j * a.cols(), a.cols()) = b.col(j).asDiagonal() * a;
  if (axis == 0)
    table.transposeInPlace();
  return table;
}

void TensorIntegral::add(const DenseVector &weights, const TensorBasis &rows,
                         const TensorBasis &columns) {
  if (weights.isZero(0))
    return;
  row_basis = rows;
  column_basis = columns;
  const auto n = static_cast<Index>(nodes.size());
  const Matrix &first = products(0, rows, columns);
  const int group = (rows.derivative == dim - 1 ? 1 : 0) + (columns.derivative == dim - 1 ? 2 : 0);
  std::vector<double> &sum = partial_sums[group];
  const Index middle = dim == 3 ? (rows.degrees[1] + 1) * (columns.degrees[1] + 1) : 1;
  if (last_tables[group] == nullptr) {
    last_tables[group] = &products(dim - 1, rows, columns);
    sum.assign(first.rows() * middle * n, 0);
  }
  if (dim == 2) {
    add_small_product(sum.data(), first.data(), weights.data(), first.rows(), n, n);
    return;
  }
  work.assign(first.rows() * n * n, 0);
  add_small_product(work.data(), first.data(), weights.data(), first.rows(), n, n * n);
  const Matrix &second = products(1, rows, columns);
  for (Index q = 0; q < n; ++q)
    add_small_product(&sum[q * first.rows() * middle], &work[q * first.rows() * n], second.data(),
                      first.rows(), n, middle);
}

void TensorIntegral::finish(MatrixView target) {
  if (last_tables == decltype(last_tables){})
    return;
  std::array<Index, 3> a{1, 1, 1};
  std::array<Index, 3> b{1, 1, 1};
  for (int axis = 0; axis < dim; ++axis) {
    a[axis] = row_basis.degrees[axis] + 1;
    b[axis] = column_basis.degrees[axis] + 1;
  }
  const Index stride = padded(a[0] * b[0]);
  const auto n = static_cast<Index>(nodes.size());
  work.assign(stride * a[1] * b[1] * a[2] * b[2], 0);
  for (std::size_t group = 0; group < last_tables.size(); ++group)
    if (const Matrix *table = std::exchange(last_tables[group], nullptr))
      add_small_product(work.data(), partial_sums[group].data(), table->data(),
                        static_cast<Index>(work.size()) / table->cols(), n, table->cols());

  // From the order (i0, j0, i1, j1, i2, j2) to rows (i0, i1, i2) and columns (j0, j1, j2).
  const double *source = work.data();
  for (Index j2 = 0; j2 < b[2]; ++j2)
    for (Index i2 = 0; i2 < a[2]; ++i2)
      for (Index j1 = 0; j1 < b[1]; ++j1)
        for (Index i1 = 0; i1 < a[1]; ++i1, source += stride)
          for (Index j0 = 0; j0 < b[0]; ++j0) {
            double *column = &target(a[0] * (i1 + a[1] * i2), j0 + b[0] * (j1 + b[1] * j2));
            for (Index i0 = 0; i0 < a[0]; ++i0)
              column[i0] = source[i0 + a[0] * j0];
          }
}

} // namespace dpgstar
