#pragma once

#include <dpgstar/base/errors.h>
#include <dpgstar/base/expression.h>

#include <deal.II/base/tensor.h>

// What a pointwise form sees. As with deal.II's extractors, a small handle picks one variable.
namespace dpgstar {

/// A variable has the rank 0 (a scalar), 1 (a vector), 2 (a matrix) or this one: a symmetric
/// matrix, whose components are its upper triangle, row by row.
constexpr int symmetric = -2;

constexpr int n_components(int dim, int rank) {
  return rank == symmetric ? dim * (dim + 1) / 2 : power(dim, rank);
}

/// The component in row i and column j of a matrix.
constexpr int component_at(int dim, int rank, int i, int j) {
  const int row = std::min(i, j);
  return rank == symmetric ? row * (2 * dim - row - 1) / 2 + std::max(i, j) : i * dim + j;
}

/// A number or a tensor, from a function that gives its components.
template <int dim, int rank, typename Number, typename Component>
auto from_components(const Component &component) {
  if constexpr (rank == 0) {
    return Number(component(0));
  } else {
    dealii::Tensor<rank == 1 ? 1 : 2, dim, Number> result;
    for (int i = 0; i < dim; ++i)
      if constexpr (rank == 1)
        result[i] = component(i);
      else
        for (int j = 0; j < dim; ++j)
          result[i][j] = component(component_at(dim, rank, i, j));
    return result;
  }
}

/// A vector of the plane, turned left by a right angle.
inline dealii::Tensor<1, 2> turned_left(const dealii::Tensor<1, 2> &vector) {
  return dealii::Tensor<1, 2>({-vector[1], vector[0]});
}

/// In the plane a scalar stands for a vector along z, here and in curls and tangential traces.
template <int dim>
auto cross_product(const dealii::Tensor<1, dim> &a, const dealii::Tensor<1, dim> &b) {
  if constexpr (dim == 2)
    return turned_left(a) * b;
  else
    return dealii::cross_product_3d(a, b);
}
inline dealii::Tensor<1, 2> cross_product(const dealii::Tensor<1, 2> &a, double along_z) {
  return -along_z * turned_left(a);
}

/// Whether a component stands for two entries of a symmetric matrix.
constexpr bool is_mirrored(int dim, int rank, int component) {
  for (int i = 0; i < dim; ++i)
    if (component == component_at(dim, rank, i, i))
      return false;
  return rank == symmetric;
}

/// A field or an interface variable.
template <int rank>
struct Unknown {
  int first;
};

template <int rank>
struct H1Test {
  int index;
};

/// A vector in H(div), or a matrix whose rows are.
template <int rank>
struct HdivTest {
  int index;
};

/// A vector in H(curl), or in the plane a scalar in H1.
template <int rank>
struct HcurlTest {
  int index;
};

/// A coefficient of rank 0, 1 or 2.
template <int rank>
struct Coefficient {
  int index;
  int first;
};

/// Reads a coefficient into a list, in any of the spellings that CoefficientValues knows.
template <int dim, int rank>
Coefficient<rank> append_coefficient(std::vector<Expression> &coefficients, const Entry &entry,
                                     const Symbols &symbols) {
  const int given = Expression(entry, symbols).n_components();
  const bool short_form =
      rank == 2 ? given == 1 || given == dim || given == dim * (dim + 1) / 2 : entry.value == "0";
  int first = 0;
  for (const Expression &earlier : coefficients)
    first += earlier.n_components();
  coefficients.emplace_back(entry, symbols, short_form ? given : n_components(dim, rank));
  return {static_cast<int>(coefficients.size()) - 1, first};
}

/// The fields at a point of a cell, or the interface variables at a point of a face.
template <int dim, typename Number>
struct TrialValues {
  const Number *values;

  template <int rank>
  auto operator[](Unknown<rank> unknown) const {
    return from_components<dim, rank, Number>(
        [&](int c) -> const Number & { return values[unknown.first + c]; });
  }
};

/// The test functions at a point.
template <int dim>
struct TestValues {
  const double *jets;

  template <int rank>
  auto operator[](H1Test<rank> v) const {
    return h1_entry(v, 0);
  }

  /// The last index is that of the derivative.
  template <int rank>
  auto gradient(H1Test<rank> v) const {
    dealii::Tensor<rank == symmetric ? 3 : rank + 1, dim> result;
    for (int d = 0; d < dim; ++d) {
      const auto derivative = h1_entry(v, 1 + d);
      if constexpr (rank == 0)
        result[d] = derivative;
      else
        for (int i = 0; i < dim; ++i)
          if constexpr (rank == 1)
            result[i][d] = derivative[i];
          else
            for (int j = 0; j < dim; ++j)
              result[i][j][d] = derivative[i][j];
    }
    return result;
  }

  template <int rank>
  auto operator[](HdivTest<rank> tau) const {
    return from_components<dim, rank, double>(
        [&](int c) { return entry(tau.index + c / dim, c % dim); });
  }

  template <int rank>
  auto divergence(HdivTest<rank> tau) const {
    return from_components<dim, rank - 1, double>(
        [&](int row) { return entry(tau.index + row, dim); });
  }

  template <int rank>
  auto operator[](HcurlTest<rank> v) const {
    return (*this)[H1Test<rank>{v.index}];
  }
  template <int rank>
  auto curl(HcurlTest<rank> v) const {
    if constexpr (rank == 0)
      return -turned_left(gradient(H1Test<0>{v.index}));
    else
      return from_components<dim, dim - 2, double>([&](int c) {
        const int i = dim == 2 ? 0 : (c + 1) % 3;
        const int j = (i + 1) % dim;
        return entry(v.index + j, 1 + i) - entry(v.index + i, 1 + j);
      });
  }

private:
  double entry(int test, int of_jet) const { return jets[test * (dim + 1) + of_jet]; }

  /// A mirrored component is halved, so that each tests one component of a symmetric equation.
  template <int rank>
  auto h1_entry(H1Test<rank> v, int of_jet) const {
    return from_components<dim, rank, double>(
        [&](int c) { return entry(v.index + c, of_jet) * (is_mirrored(dim, rank, c) ? 0.5 : 1); });
  }
};

/// The coefficients at a point. It does not tell the point: cells with equal coefficients share
/// their matrices, so whatever varies in space must be a coefficient.
template <int dim>
class CoefficientValues {
public:
  CoefficientValues(const std::vector<Expression> &expressions, const double *values,
                    Position point)
      : expressions(expressions), values(values), point(std::move(point)) {}

  /// Whether the coefficient is the constant zero.
  template <int rank>
  bool is_zero_everywhere(Coefficient<rank> coefficient) const {
    return expressions[coefficient.index].is_zero();
  }

  double operator[](Coefficient<0> scalar) const { return values[scalar.first]; }

  dealii::Tensor<1, dim> operator[](Coefficient<1> vector) const {
    if (expressions[vector.index].n_components() == 1) // The plain 0.
      return {};
    return TrialValues<dim, double>{values}[Unknown<1>{vector.first}];
  }

  /// From a scalar, a diagonal, an upper triangle or all entries, the last two row by row.
  dealii::Tensor<2, dim> operator[](Coefficient<2> matrix) const {
    const int given = expressions[matrix.index].n_components();
    const double *next = values + matrix.first;
    dealii::Tensor<2, dim> result;
    for (int i = 0; i < dim; ++i)
      for (int j = 0; j < dim; ++j)
        if (given <= dim)
          result[i][j] = i == j ? next[given == 1 ? 0 : i] : 0;
        else
          result[i][j] = given < dim * dim && j < i ? result[j][i] : *next++;
    return result;
  }

  /// Unless `holds`, ends the run with a message of the coefficient, its fault and the point.
  template <int rank>
  void require(bool holds, Coefficient<rank> coefficient, const char *fault) const {
    if (!holds)
      expressions[coefficient.index].refuse_at(point, fault);
  }

private:
  const std::vector<Expression> &expressions;
  const double *values;
  Position point;
};

/// Receives the scales of CellForm at one point. Each is 1 unless the equation sets it.
template <int dim>
struct Scales {
  Matrix::RowXpr fields;
  Matrix::RowXpr tests;
  bool is_for_best_fields;

  /// Whether the method seeks the best approximation in the fields' norm, as the LL* family does.
  bool seeks_best_fields() const { return is_for_best_fields; }

  template <int rank>
  void set(Unknown<rank> field, double scale) {
    fill(fields, field.first, rank, scale);
  }
  template <int rank>
  void set(H1Test<rank> v, double scale) {
    fill(tests, v.index, rank, scale);
  }
  template <int rank>
  void set(HcurlTest<rank> v, double scale) {
    fill(tests, v.index, rank, scale);
  }
  template <int rank>
  void set(HdivTest<rank> tau, double scale) {
    fill(tests, tau.index, rank - 1, scale);
  }

private:
  /// Mirrored components count twice, so that the norms do not depend on the axes.
  static void fill(Matrix::RowXpr &scales, int first, int rank, double scale) {
    for (int c = 0; c < n_components(dim, rank); ++c)
      scales[first + c] = is_mirrored(dim, rank, c) ? scale * M_SQRT1_2 : scale;
  }
};

} // namespace dpgstar
