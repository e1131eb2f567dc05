#pragma once

#include "algebra/dense.h"

#include <array>
#include <vector>

// Polynomials on [0, 1] and their tensor products. The first axis always runs fastest.
namespace dpgstar {

using Nodes = std::vector<double>;

/// A tensor grid on the reference cell. An axis with one node pins it to a face, or is unused.
using Grid = std::array<Nodes, 3>;

using Degrees = std::array<int, 3>;

/// The degree along each axis of an entry of a tensor with these sizes.
inline Degrees degrees_of(const Degrees &sizes, Index entry) {
  const auto i = static_cast<int>(entry);
  return {i % sizes[0], i / sizes[0] % sizes[1], i / (sizes[0] * sizes[1]) % sizes[2]};
}

/// The same with one size along `dim` axes.
inline Degrees degrees_of(int dim, int size, Index entry) {
  return degrees_of({size, dim > 1 ? size : 1, dim > 2 ? size : 1}, entry);
}

/// The entries along an axis of a tensor with so many in all.
int side_of(int dim, Index n_entries);

struct GaussRule {
  Nodes points;
  DenseVector weights;
};

const GaussRule &gauss_rule(int n_points);
/// The degree + 1 Gauss-Lobatto points.
const Nodes &lobatto_points(int degree);

/// Tables with one row per point and one column per polynomial. Legendre's are orthonormal.
Matrix legendre_values(int degree, const Nodes &points);
/// The same at one point, as many as `values` has room for.
void fill_legendre(double point, Eigen::Ref<DenseVector> values);
Matrix legendre_derivatives(int degree, const Nodes &points);
Matrix lagrange_values(const Nodes &nodes, const Nodes &points);
Matrix lagrange_derivatives(const Nodes &nodes, const Nodes &points);
double lagrange_value(const Nodes &nodes, int index, double point);

/// Takes values at the points of `rule` to those of their L2 projection at the `n_nodes` Gauss
/// points.
Matrix nodal_projection(int n_nodes, const GaussRule &rule);

/// The table of all products of one function from each factor, at all points of their grid.
Matrix tensor_product(const std::vector<Matrix> &factors);
/// The same factor along `dim` axes.
Matrix tensor_power(const Matrix &factor, int dim);
/// The Legendre basis of Q(degree) at the points of a grid.
Matrix legendre_table(int dim, int degree, const Grid &grid);

/// The rows of the polynomials of Q(n - 1) among those of Q(size - 1).
std::vector<Index> rows_within(int n, int size, int dim);
/// Legendre coefficients in Q(from), component after component in each column, as those in Q(to).
Matrix in_higher_degree(int dim, const Matrix &coefficients, int from, int to);

Grid cell_grid(int dim, const Nodes &nodes);
/// Faces are numbered as in deal.II: face 2a + s is the side s of axis a.
Grid face_grid(int dim, int face, const Nodes &nodes);
Grid point_grid(const Position &point);

} // namespace dpgstar
