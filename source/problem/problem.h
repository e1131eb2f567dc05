#pragma once

#include "conditions/boundary_conditions.h"
#include "conditions/exact_fields.h"
#include "conditions/form_survey.h"
#include "conditions/problem_data.h"

#include <dpgstar/equations/equation.h>

namespace dpgstar {

/// A field to which any constant can be added. The solution is then the one with zero mean.
struct FreeConstant {
  /// The interface variables of the constant 1 for these unit normals, a row each.
  Matrix interfaces_at(const Matrix &normals) const {
    return normals.lazyProduct(interfaces.topRows(3)).rowwise() + interfaces.row(3);
  }

  int field;
  /// Those variables are affine in the normal: a row per entry of the normal, and one for the rest.
  Matrix interfaces;
  /// The test function against whose constant the data must balance. With advection it is not a
  /// constant that they must balance against, and this is -1.
  int balanced_test = -1;
};

/// Fields that are affine in x and solve the homogeneous problem: a constant, a rigid motion, or
/// the pressure in a confined incompressible solid.
struct FreeMode {
  /// The fields at some points, a row each.
  Matrix fields_at(const Positions &points) const { return at(coefficients, points); }
  /// The solution is the one whose product with this has a zero integral.
  Matrix gauge_at(const Positions &points) const { return at(gauge, points); }

  Position origin;
  /// A column per field component. The rows are the slopes along x, y and z, and the value at
  /// `origin`.
  Matrix coefficients;
  Matrix gauge;

private:
  Matrix at(const Matrix &affine, const Positions &points) const {
    return (points.colwise() - origin).transpose().lazyProduct(affine.topRows(3)).rowwise() +
           affine.row(3);
  }
};

/// The continuous problem: what is to be solved, and nothing of how. read_problem makes one, and
/// it never changes after that. Copies share the mesh and the formulas.
struct Problem {
  /// The same on the same mesh, with these of the user's constants changed, and those that follow
  /// from them. No expression is parsed again. Throws like read_problem.
  Problem with_constants(const std::map<std::string, double> &values) const;
  /// The same for any change of its own symbols.
  Problem with_symbols(const Symbols &changed) const;

  int dim() const { return symbols.dim; }
  const Variables &variables() const { return equation->variables(); }

  /// The symbols with the fields' components as arguments. On a surface the normal and the
  /// interface variables come first, and hide the fields of their names.
  Symbols symbols_with_fields(bool is_on_surface) const;

  bool has_exact(const Variable &field) const {
    return field.first + field.n_components <= exact_solution.n_components();
  }

  std::shared_ptr<const Parameters> entries;
  std::shared_ptr<const CoarseMesh> shared_mesh;
  const CoarseMesh &mesh;
  Symbols symbols;
  std::shared_ptr<const Equation> equation;
  /// The length by which the norms are scaled.
  double length;
  bool has_given_length;
  FormSurvey survey;
  ExactFields exact_fields;
  /// Against the values of the first test functions.
  Expression source;
  /// The first components of the fields, as far as they are known.
  Expression exact_solution;
  /// Not zero where the errors against it count.
  Expression exact_where;
  BoundaryConditions boundary_conditions;
  ProblemData data;
  /// The fields from which a nonlinear iteration starts.
  Expression start;
  std::optional<FreeConstant> free_constant = {};
  /// That constant alone, or else any others.
  std::vector<FreeMode> free_modes = {};
  /// What may make the answer that of another problem, the mesh's warnings among it.
  std::vector<std::string> warnings = {};
};

void declare_problem(Declarations &declarations);
/// On the caller's mesh, or else on the geometry that the parameters name. The flag is that of
/// Symbols. Throws an InputError or a DataError.
Problem read_problem(const Parameters &parameters, const std::optional<CoarseMesh> &own_mesh = {},
                     bool seeks_best_fields = false);

} // namespace dpgstar
