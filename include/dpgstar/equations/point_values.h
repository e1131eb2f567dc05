#pragma once

#include <dpgstar/base/errors.h>
#include <dpgstar/base/expression.h>
#include <dpgstar/base/text.h>

#include <deal.II/base/tensor.h>

// What a pointwise form sees. As with deal.II's extractors, a small handle picks one variable.
namespace dpgstar {

/// A field or an interface variable of rank 0 (a scalar) or 1 (a vector).
template <int rank>
struct Unknown {
  int first;
};
struct H1Test {
  int index;
};
struct HdivTest {
  int index;
};
/// A coefficient of rank 0, 1 or 2 (a matrix).
template <int rank>
struct Coefficient {
  int index;
  int first;
};

/// The fields at a point of a cell, or the interface variables at a point of a face.
template <int dim, typename Number>
struct TrialValues {
  const Number *values;

  Number operator[](Unknown<0> scalar) const { return values[scalar.first]; }
  dealii::Tensor<1, dim, Number> operator[](Unknown<1> vector) const {
    dealii::Tensor<1, dim, Number> result;
    for (int d = 0; d < dim; ++d)
      result[d] = values[vector.first + d];
    return result;
  }
};

template <int dim>
struct TestValues {
  const double *jets;

  double operator[](H1Test v) const { return jets[v.index * (dim + 1)]; }
  dealii::Tensor<1, dim> gradient(H1Test v) const { return vector_at(v.index * (dim + 1) + 1); }
  dealii::Tensor<1, dim> operator[](HdivTest tau) const { return vector_at(tau.index * (dim + 1)); }
  double divergence(HdivTest tau) const { return jets[tau.index * (dim + 1) + dim]; }

private:
  dealii::Tensor<1, dim> vector_at(int first) const {
    return TrialValues<dim, double>{jets}[Unknown<1>{first}];
  }
};

template <int dim>
struct CoefficientValues {
  const std::vector<Expression> &expressions;
  const double *values;
  Position point;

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

  /// Unless `holds`, ends the run with "<the coefficient> <fault> at the point ...".
  template <int rank>
  void require(bool holds, Coefficient<rank> coefficient, const char *fault) const {
    if (!holds)
      throw DataError(expressions[coefficient.index].entry().origin() + ": the value " + fault +
                      " at the point " + point_text(point, dim) + ".");
  }
};

/// Receives the scales of CellForm at one point. Each is 1 unless the equation sets it.
template <int dim>
struct Scales {
  Matrix::RowXpr fields;
  Matrix::RowXpr tests;

  template <int rank>
  void set(Unknown<rank> field, double scale) {
    fields.segment(field.first, rank == 0 ? 1 : dim).setConstant(scale);
  }
  void set(H1Test v, double scale) { tests[v.index] = scale; }
  void set(HdivTest tau, double scale) { tests[tau.index] = scale; }
};

} // namespace dpgstar
