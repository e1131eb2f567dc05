#include "conditions/exact_condition.h"

#include "forms/implied_interfaces.h"

namespace dpgstar {
namespace {

void subtract_slope_term(const ExactFields &exact, const Positions &points, int region,
                         const Matrix &normals, Matrix &interfaces) {
  const Equation &equation = *exact.equation;
  const int dim = equation.variables().dim;
  const SlopeTerm term = equation.slope_term().value();
  const DenseVector factor = equation.coefficients_at(points, region).col(term.coefficient);
  for (int axis = 0; axis < dim; ++axis) {
    const Matrix slopes = exact.slope_along(axis)(points, region);
    for (Index q = 0; q < points.cols(); ++q)
      interfaces.row(q).segment(dim, dim) -=
          factor[q] * slopes.row(q).head(dim).lazyProduct(
                          Matrix(term.matrix(normals.row(q), Position::Unit(axis)))
                              .topLeftCorner(dim, dim)
                              .transpose());
  }
}

} // namespace

Expression exact_condition(const Entry &entry, const ExactFields &exact, const Prescribed &what) {
  const Variables &variables = exact.equation->variables();
  const int dim = variables.dim;
  const Formulas &given = exact.given.formulas();
  if (given.empty())
    entry.refuse("'exact' needs Equation/Exact solution.");
  const int first = what.first_in_frame >= 0 ? what.first_in_frame : what.component;
  const int field = what.is_inflow ? 0 : variables.interface_components[first].field;
  // The gradient need not be finite where a trace is taken.
  const bool is_given = !what.impedance && field >= 0 && field < static_cast<int>(given.size());
  if (is_given && what.first_in_frame < 0)
    return {entry, dim, {given[field]}};

  const Expression fields = is_given ? exact.given.components(field, dim) : exact.all();
  const auto values = [=](const Positions &points, int region, const Matrix &normals) -> Matrix {
    const Variables &declared = exact.equation->variables();
    Matrix all = fields(points, region);
    if (!is_given) {
      all = interfaces_from_fields(*exact.equation, points, region, normals, all);
      if (what.impedance)
        all -= what.impedance->added_fluxes(declared, points, normals, region, all);
      if (what.first_in_frame < 0 && exact.equation->slope_term() && first / dim == 1)
        subtract_slope_term(exact, points, region, normals, all);
      if (what.first_in_frame < 0)
        return all.col(what.component);
      all = all.middleCols(first, dim).eval();
    }
    DenseVector turned(points.cols());
    for (Index q = 0; q < turned.size(); ++q)
      turned[q] = normal_axes(normals.row(q), dim).row(what.component - first).dot(all.row(q));
    return turned;
  };
  return {entry,
          dim,
          {},
          {1, values, true,
           what.impedance && !what.impedance->value.is_constant() ? nullptr : exact.guide(1)}};
}

} // namespace dpgstar
