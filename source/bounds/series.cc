#include "bounds/series.h"

#include <cmath>
#include <map>

namespace dpgstar {
namespace {

struct GaussTables {
  Matrix values;
  Matrix moments;
};

const GaussTables &gauss_tables(int size, int n) {
  static std::map<std::pair<int, int>, GaussTables> all;
  GaussTables &tables = all[{size, n}];
  if (tables.values.size() == 0) {
    tables.values = legendre_values(size - 1, gauss_rule(n).points);
    tables.moments = tables.values.transpose() * gauss_rule(n).weights.asDiagonal();
  }
  return tables;
}

struct AxisTables {
  Matrix derivative;
  Matrix transposed_derivative;
  /// By side: the values there as a row, and as a column the linear function that is 1 there.
  std::array<Matrix, 2> ends;
  std::array<Matrix, 2> ramps;
};

const AxisTables &axis_tables(int size) {
  static std::map<int, AxisTables> all;
  AxisTables &tables = all[size];
  if (tables.derivative.size() > 0)
    return tables;
  tables.derivative.setZero(size, size);
  for (int k = 1; k < size; ++k)
    for (int j = k - 1; j >= 0; j -= 2)
      tables.derivative(j, k) = 2 * std::sqrt((2.0 * j + 1) * (2 * k + 1));
  tables.transposed_derivative = tables.derivative.transpose();
  for (const int side : {0, 1}) {
    tables.ends[side] = legendre_values(size - 1, {1.0 * side});
    tables.ramps[side].setZero(size, 1);
    tables.ramps[side].topRows(2) << 0.5, (side - 0.5) / std::sqrt(3.0);
  }
  return tables;
}

Matrix sum_over_axes(int dim, const Matrix &table, const Matrix &field) {
  Matrix sum = Matrix::Zero(field.rows(), field.cols() / dim);
  for (int k = 0; k < field.cols(); ++k)
    sum.col(k / dim) +=
        along_axis(dim, k % dim, table, field.col(k), static_cast<int>(table.rows()));
  return sum;
}

} // namespace

Matrix along_axes(const std::vector<const Matrix *> &tables, Matrix columns) {
  const Index n_columns = columns.cols();
  // Each product takes the fastest index, and makes it the slowest.
  for (const Matrix *table : tables)
    columns =
        product(*table, Matrix::Map(columns.data(), table->cols(), columns.size() / table->cols()))
            .transpose();
  return Matrix::Map(columns.data(), n_columns, columns.size() / n_columns).transpose();
}

Matrix along_all_axes(int dim, const Matrix &table, Matrix columns) {
  return along_axes(std::vector<const Matrix *>(dim, &table), std::move(columns));
}

Matrix along_axis(int dim, int axis, const Matrix &table, const Matrix &columns, int size) {
  const Index inner = power(size, axis);
  const Index outer = power(size, dim - 1 - axis) * columns.cols();
  Matrix result = Matrix::Zero(columns.rows() / table.cols() * table.rows(), columns.cols());
  for (Index o = 0; o < outer; ++o)
    for (Index j = 0; j < table.cols(); ++j)
      for (Index i = 0; i < table.rows(); ++i)
        if (const double factor = table(i, j); factor != 0)
          for (Index k = 0; k < inner; ++k)
            result((o * table.rows() + i) * inner + k) +=
                factor * columns((o * table.cols() + j) * inner + k);
  return result;
}

Matrix values_of(int dim, const Matrix &series, int n) {
  return along_all_axes(dim, gauss_tables(side_of(dim, series.rows()), n).values, series);
}

Matrix moments_of(int dim, const Matrix &values, int size) {
  return along_all_axes(dim, gauss_tables(size, side_of(dim, values.rows())).moments, values);
}

const DenseVector &gauss_weights(int dim, int n) {
  static std::map<std::pair<int, int>, DenseVector> all;
  DenseVector &weights = all[{dim, n}];
  if (weights.size() == 0)
    weights = tensor_power(gauss_rule(n).weights, dim);
  return weights;
}

Matrix resized(int dim, const Matrix &series, int size) {
  const Index given = side_of(dim, series.rows());
  const Index common = std::min<Index>(given, size);
  Matrix result = Matrix::Zero(power(size, dim), series.cols());
  for (Index k = 0; k < (dim > 2 ? common : 1); ++k)
    for (Index j = 0; j < (dim > 1 ? common : 1); ++j)
      result.middleRows(size * (j + size * k), common) =
          series.middleRows(given * (j + given * k), common);
  return result;
}

double norm_beyond(int dim, const DenseVector &series, int size) {
  const int given = side_of(dim, series.size());
  return size >= given ? 0 : (series - resized(dim, resized(dim, series, size), given)).norm();
}

Matrix gradient_of(int dim, const Matrix &series) {
  const int size = side_of(dim, series.rows());
  Matrix gradient(series.rows(), dim * series.cols());
  for (int k = 0; k < gradient.cols(); ++k)
    gradient.col(k) =
        along_axis(dim, k % dim, axis_tables(size).derivative, series.col(k / dim), size);
  return gradient;
}

Matrix divergence_of(int dim, const Matrix &field) {
  return sum_over_axes(dim, axis_tables(side_of(dim, field.rows())).derivative, field);
}

Matrix against_gradients(int dim, const Matrix &field) {
  return sum_over_axes(dim, axis_tables(side_of(dim, field.rows())).transposed_derivative, field);
}

DenseVector on_face(int dim, const DenseVector &series, int face) {
  const int size = side_of(dim, series.size());
  return along_axis(dim, face / 2, axis_tables(size).ends[face % 2], series, size);
}

DenseVector spread_from_face(int dim, const DenseVector &series, int face) {
  const int size = side_of(dim - 1, series.size());
  return along_axis(dim, face / 2, axis_tables(size).ramps[face % 2], series, size);
}

} // namespace dpgstar
