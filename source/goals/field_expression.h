#pragma once

#include "condensed/condensation.h"
#include "formulas/vocabulary.h"
#include "quadrature/adaptive_quadrature.h"
#include "quadrature/guided_function.h"

namespace dpgstar {

/// An expression that names the components of the fields. On a surface it may also name the normal,
/// and the interface variables, which hide the fields of their names.
///
/// Its arguments have a row per point, and columns for the normal, the interface variables and the
/// fields.
class FieldExpression {
public:
  FieldExpression(const Entry &entry, const Problem &problem, bool is_on_surface);

  /// Of a solution, at a grid of an owned cell or of its face. `face` is -1 off a surface.
  Matrix arguments(const Discretization &discretization, const Solution &solution, int cell,
                   int face, const Grid &grid, const Matrix &normals) const;
  DenseVector operator()(const Positions &points, int region, const Matrix &arguments) const {
    return expression(points, region, arguments);
  }
  /// By each argument. Those of the normal are zero.
  Matrix derivatives(const Positions &points, int region, const Matrix &arguments) const {
    return slopes(points, region, arguments);
  }

  /// The variables that it names, if it is linear in them, with nothing added. Else none.
  std::vector<int> linear_arguments() const;
  /// Whether those derivatives are constants.
  bool has_constant_derivatives() const { return slopes.is_constant(); }

  Guide guide() const { return Guide::of(expression); }
  Guide guide_of_slope(int argument) const { return {{slopes.formulas()[argument]}}; }
  /// Of the problem's exact solution, or null if it names what is not known of that.
  Integrand of_exact_solution(const Problem &problem) const;

  const Entry &entry() const { return expression.entry(); }
  int n_arguments() const { return first_field + n_fields; }

  const int first_interface;
  const int first_field;
  const int n_fields;

private:
  Expression expression;
  /// The arguments that it names, but for the normal.
  std::vector<int> named;
  Expression slopes;
};

/// Refuses one that does not parse, with the list of `symbols`' arguments.
Expression expression_of_arguments(const Entry &entry, const Symbols &symbols);

} // namespace dpgstar
