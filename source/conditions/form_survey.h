#pragma once

#include "coarse/coarse_mesh.h"
#include "equations/laws.h"

#include <dpgstar/equations/equation.h>

namespace dpgstar {

/// The Gauss points of a coarse cell at which the data are looked at before any solve.
const Nodes &sample_nodes(const CoarseMesh &mesh);

/// Calls visit(cell, boundary id, point, outward unit normal) at Gauss points of each boundary
/// face. A curved cell's map has this degree.
void for_each_boundary_point(
    const CoarseMesh &mesh, int n_nodes,
    const std::function<void(int, int, const Position &, const Position &)> &visit, int degree = 4);

/// What an equation's cell form is like at those points. Each matrix has a row per entry of the
/// jets and a column per field component.
struct FormSurvey {
  /// Throws a DataError for a coefficient that the equation refuses. A fault in the statement
  /// itself is refused in the name of the entry.
  FormSurvey(const Equation &equation, const CoarseMesh &mesh, double length, const Entry &name);
  /// Of an equation with Laws that has its sizes, with `start` for the fields at rest. It must be
  /// elliptic.
  FormSurvey(const Equation &equation, const CoarseMesh &mesh, double length,
             const Expression &start, const Entry &name);
  /// Of one that has none yet: only `is_nonlinear` and `pattern`.
  FormSurvey(const Equation &equation, const Laws &laws);

  /// Whether the equation or a boundary condition is.
  bool is_nonlinear = false;
  /// Whether the equation itself is.
  bool has_nonlinear_form = false;
  /// The least of each test function's scale over the domain. A function in H1 can be large where
  /// the coefficients are, at no cost in energy, so the norm weighs its value by this.
  DenseVector least_test_scales;
  DenseVector greatest_test_scales;
  DenseVector greatest_field_scales;
  /// The least and the greatest entries of L* where the fields are at rest: as a rule, zero.
  Matrix lowest_at_rest;
  Matrix highest_at_rest;
  /// Not zero where L* can be so for any fields.
  Matrix pattern;

private:
  explicit FormSurvey(const Variables &variables);
  void take_in(const CellForm &at_rest);
};

} // namespace dpgstar
