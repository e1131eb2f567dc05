#include "algebra/polynomials.h"

#include "base/assertion.h"

#include <deal.II/base/quadrature_lib.h>

#include <cmath>
#include <map>

namespace dpgstar {
namespace {

Nodes points_of(const dealii::Quadrature<1> &quadrature) {
  Nodes points;
  for (const dealii::Point<1> &point : quadrature.get_points())
    points.push_back(point[0]);
  return points;
}

template <typename Function>
Matrix tabulate(std::size_t n_functions, const Nodes &points, const Function &function) {
  Matrix table(points.size(), n_functions);
  for (int j = 0; j < table.cols(); ++j)
    for (int i = 0; i < table.rows(); ++i)
      table(i, j) = function(j, points[i]);
  return table;
}

} // namespace

int side_of(int dim, Index n_entries) {
  int side = 1;
  while (power(side, dim) < n_entries)
    ++side;
  return side;
}

const GaussRule &gauss_rule(int n_points) {
  DPGSTAR_ASSERT(n_points >= 1, "a Gauss rule has a point");
  static std::map<int, GaussRule> rules;
  GaussRule &rule = rules[n_points];
  if (rule.points.empty()) {
    const dealii::QGauss<1> gauss(n_points);
    rule = {points_of(gauss), DenseVector::Map(gauss.get_weights().data(), n_points)};
  }
  return rule;
}

const Nodes &lobatto_points(int degree) {
  DPGSTAR_ASSERT(degree >= 1, "Gauss-Lobatto nodes have both ends");
  static std::map<int, Nodes> known;
  Nodes &points = known[degree];
  if (points.empty())
    points = points_of(dealii::QGaussLobatto<1>(degree + 1));
  return points;
}

void fill_legendre(double point, Eigen::Ref<DenseVector> values) {
  // The roots and the quotients would take most of the time.
  static std::vector<std::pair<double, double>> factors;
  for (auto k = static_cast<int>(factors.size()); k < values.size(); ++k)
    factors.emplace_back(std::sqrt(2 * k + 1), 1.0 / (k + 1));
  double before = 0;
  double value = 1;
  for (int k = 0; k < values.size(); ++k) {
    values[k] = factors[k].first * value;
    const double next = ((2 * k + 1) * (2 * point - 1) * value - k * before) * factors[k].second;
    before = value;
    value = next;
  }
}

Matrix legendre_values(int degree, const Nodes &points) {
  Matrix values(degree + 1, points.size());
  for (Index i = 0; i < values.cols(); ++i)
    fill_legendre(points[i], values.col(i));
  return values.transpose();
}

Matrix legendre_derivatives(int degree, const Nodes &points) {
  return tabulate(degree + 1, points, [](int k, double x) {
    // P_k' is the sum of (2j + 1) P_j over j = k - 1, k - 3, ...
    double sum = 0;
    for (int j = k - 1; j >= 0; j -= 2)
      sum += (2 * j + 1) * std::legendre(j, 2 * x - 1);
    return 2 * std::sqrt(2 * k + 1) * sum;
  });
}

double lagrange_value(const Nodes &nodes, int index, double point) {
  double value = 1;
  for (int k = 0; k < static_cast<int>(nodes.size()); ++k)
    if (k != index)
      value *= (point - nodes[k]) / (nodes[index] - nodes[k]);
  return value;
}

namespace {

/// Lagrange's polynomials or their derivatives, from the products of the factors before and after
/// the one that each leaves out. The denominators are formed alike, so a node's value is exactly 1.
Matrix lagrange_table(const Nodes &nodes, const Nodes &points, bool is_derivative) {
  const auto n = static_cast<Index>(nodes.size());
  Matrix table(points.size(), n);
  for (Index i = 0; i < table.rows(); ++i) {
    double value = 1;
    for (Index j = 0; j < n; value *= points[i] - nodes[j++])
      table(i, j) = value;
  }
  Matrix slopes = Matrix::Zero(is_derivative ? table.rows() : 0, n);
  for (Index j = 1; j < n && is_derivative; ++j)
    for (Index i = 0; i < table.rows(); ++i)
      slopes(i, j) = slopes(i, j - 1) * (points[i] - nodes[j - 1]) + table(i, j - 1);
  for (Index i = 0; i < table.rows(); ++i) {
    double value = 1;
    double slope = 0;
    for (Index j = n; j-- > 0; value *= points[i] - nodes[j]) {
      table(i, j) =
          is_derivative ? slopes(i, j) * value + table(i, j) * slope : table(i, j) * value;
      slope = slope * (points[i] - nodes[j]) + value;
    }
  }
  for (Index j = 0; j < n; ++j) {
    double before = 1;
    double after = 1;
    for (Index k = 0; k < j; ++k)
      before *= nodes[j] - nodes[k];
    for (Index k = n - 1; k > j; --k)
      after *= nodes[j] - nodes[k];
    table.col(j) /= before * after;
  }
  return table;
}

} // namespace

Matrix lagrange_values(const Nodes &nodes, const Nodes &points) {
  return lagrange_table(nodes, points, false);
}

Matrix lagrange_derivatives(const Nodes &nodes, const Nodes &points) {
  return lagrange_table(nodes, points, true);
}

Matrix nodal_projection(int n_nodes, const GaussRule &rule) {
  const GaussRule &nodes = gauss_rule(n_nodes);
  return nodes.weights.cwiseInverse().asDiagonal() *
         lagrange_values(nodes.points, rule.points).transpose() * rule.weights.asDiagonal();
}

Matrix tensor_product(const std::vector<Matrix> &factors) {
  Matrix result = Matrix::Ones(1, 1);
  for (const Matrix &factor : factors) {
    Matrix next(result.rows() * factor.rows(), result.cols() * factor.cols());
    for (Index j = 0; j < factor.cols(); ++j)
      for (Index i = 0; i < factor.rows(); ++i)
        next.block(i * result.rows(), j * result.cols(), result.rows(), result.cols()) =
            factor(i, j) * result;
    result = std::move(next);
  }
  return result;
}

Matrix tensor_power(const Matrix &factor, int dim) {
  return tensor_product(std::vector<Matrix>(dim, factor));
}

Matrix legendre_table(int dim, int degree, const Grid &grid) {
  std::vector<Matrix> factors(dim);
  for (int axis = 0; axis < dim; ++axis)
    factors[axis] = legendre_values(degree, grid[axis]);
  return tensor_product(factors);
}

std::vector<Index> rows_within(int n, int size, int dim) {
  DPGSTAR_ASSERT(n >= 1 && n <= size, "a projection has the degree that is asked of it");
  std::vector<Index> rows(power(n, dim));
  for (int i = 0; i < power(n, dim); ++i) {
    const auto [x, y, z] = degrees_of(dim, n, i);
    rows[i] = x + size * (y + size * z);
  }
  return rows;
}

Matrix in_higher_degree(int dim, const Matrix &coefficients, int from, int to) {
  if (from == to)
    return coefficients;
  const std::vector<Index> rows = rows_within(from + 1, to + 1, dim);
  const int size = power(from + 1, dim);
  Matrix result =
      Matrix::Zero(coefficients.rows() / size * power(to + 1, dim), coefficients.cols());
  for (Index row = 0; row < coefficients.rows(); ++row)
    result.row(row / size * power(to + 1, dim) + rows[row % size]) = coefficients.row(row);
  return result;
}

Grid cell_grid(int dim, const Nodes &nodes) {
  return {nodes, nodes, dim == 3 ? nodes : Nodes{0}};
}

Grid face_grid(int dim, int face, const Nodes &nodes) {
  DPGSTAR_ASSERT(face >= 0 && face < 2 * dim, "a face is one of the cell's");
  Grid grid = cell_grid(dim, nodes);
  grid[face / 2] = {static_cast<double>(face % 2)};
  return grid;
}

Grid point_grid(const Position &point) {
  return {Nodes{point[0]}, Nodes{point[1]}, Nodes{point[2]}};
}

} // namespace dpgstar
