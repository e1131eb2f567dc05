#include "quadrature/box_polynomial.h"

#include <cfloat>

namespace dpgstar {
namespace {

/// Takes values at n Gauss points to Legendre coefficients.
const Matrix &to_coefficients(int n) {
  static std::map<int, Matrix> tables;
  Matrix &table = tables[n];
  if (table.size() == 0)
    table = gauss_rule(n).weights.asDiagonal() * legendre_values(n - 1, gauss_rule(n).points);
  return table;
}

} // namespace

BoxPolynomial::BoxPolynomial(int dim, int n, const Matrix &values)
    : sizes{n, dim > 1 ? n : 1, dim > 2 ? n : 1},
      coefficients((values.rowwise() - values.row(0)).transpose()) {
  for (int axis = 0; axis < dim; ++axis)
    *this = transformed(axis, to_coefficients(n));
  const DenseVector noise = 4 * DBL_EPSILON * values.cwiseAbs().colwise().maxCoeff();
  Degrees needed{1, 1, 1};
  for (Index entry = 0; entry < coefficients.cols(); ++entry) {
    auto own = coefficients.col(entry);
    own = (own.array().abs() > noise.array()).select(own, 0);
    for (int axis = 0; axis < dim && !own.isZero(0); ++axis)
      needed[axis] = std::max(needed[axis], degrees_of(sizes, entry)[axis] + 1);
  }
  coefficients.col(0) += values.row(0);
  for (int axis = 0; axis < dim; ++axis)
    if (needed[axis] < n)
      *this = transformed(axis, Matrix::Identity(n, needed[axis]));
}

BoxPolynomial BoxPolynomial::transformed(int axis, const Matrix &table) const {
  BoxPolynomial result;
  result.sizes = sizes;
  result.sizes[axis] = static_cast<int>(table.cols());
  result.coefficients.resize(size(), coefficients.cols() / table.rows() * table.cols());
  const Index inner = size() * (axis > 0 ? sizes[0] : 1) * (axis > 1 ? sizes[1] : 1);
  for (Index outer = 0; outer * inner * table.rows() < coefficients.size(); ++outer)
    Matrix::Map(result.coefficients.data() + outer * inner * table.cols(), inner, table.cols()) =
        Matrix::Map(coefficients.data() + outer * inner * table.rows(), inner, table.rows())
            .lazyProduct(table);
  return result;
}

BoxPolynomial BoxPolynomial::on(int axis, double lower, double upper) const {
  const int n = sizes[axis];
  static Matrix values;
  values.resize(n, lower == upper ? 1 : n);
  for (int q = 0; q < values.cols(); ++q)
    fill_legendre(lower + (upper - lower) * gauss_rule(n).points[q], values.col(q));
  if (lower == upper)
    return transformed(axis, values);
  // No degree rises, and a constant stays, not even by round-off.
  static Matrix table;
  table = values.lazyProduct(to_coefficients(n)).triangularView<Eigen::Lower>();
  table(0, 0) = 1;
  return transformed(axis, table);
}

Matrix BoxPolynomial::at(const Nodes &nodes) const {
  static DenseVector legendre;
  legendre.resize(coefficients.cols());
  Matrix values(size(), nodes.size());
  for (Index q = 0; q < values.cols(); ++q) {
    fill_legendre(nodes[q], legendre);
    values.col(q) = coefficients.lazyProduct(legendre);
  }
  return values;
}

/// From -1 to 1, Legendre's P_k is at most 1, and its slope at most k (k + 1) / 2.
Enclosure BoxPolynomial::enclosure(Index polynomial) const {
  Enclosure result(mean(polynomial));
  for (Index entry = 1; entry < coefficients.cols(); ++entry) {
    if (coefficients(polynomial, entry) == 0)
      continue;
    const auto [i, j, k] = degrees_of(sizes, entry);
    const double peak =
        coefficients(polynomial, entry) * std::sqrt((2 * i + 1) * (2 * j + 1) * (2 * k + 1));
    const Interval span(-std::abs(peak), std::abs(peak));
    result.range += span;
    if (i % 2 + j % 2 + k % 2 == 0)
      result.centre += span;
    int axis = 0;
    for (const int degree : {i, j, k})
      result.gradient[axis++] +=
          degree * (degree + 1) / 2.0 * (i + j + k == 1 ? Interval(peak) : span);
  }
  return result;
}

} // namespace dpgstar
