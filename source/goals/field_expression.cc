#include "goals/field_expression.h"

#include "base/text.h"
#include "condensed/point_evaluation.h"
#include "formulas/calculus.h"

#include <algorithm>

namespace dpgstar {

Expression expression_of_arguments(const Entry &entry, const Symbols &symbols) {
  try {
    return {entry, symbols, 1};
  } catch (const InputError &error) {
    std::vector<std::string> names;
    for (const std::string &name : symbols.arguments)
      if (!starts_with(name, Symbols::hidden))
        names.push_back(name);
    entry.refuse(std::string(error.what()).substr(entry.origin().size() + 2) +
                 " It may name: " + (names.empty() ? "no other goal" : join(names, ", ")) + ".");
  }
}

FieldExpression::FieldExpression(const Entry &entry, const Problem &problem, bool is_on_surface)
    : first_interface(is_on_surface ? problem.dim() : 0),
      first_field(is_on_surface ? first_interface + problem.variables().n_interfaces() : 0),
      n_fields(problem.variables().n_fields()),
      expression(expression_of_arguments(entry, problem.symbols_with_fields(is_on_surface))),
      slopes(expression) {
  Formulas all(n_arguments());
  for (int a = first_interface; a < n_arguments(); ++a)
    if (expression.uses_argument(a)) {
      named.push_back(a);
      all[a] = derivative(expression.formulas()[0], Formula::argument(a));
    }
  slopes = expression.with(all);
}

Matrix FieldExpression::arguments(const Discretization &discretization, const Solution &solution,
                                  int cell, int face, const Grid &grid,
                                  const Matrix &normals) const {
  const Matrix fields = fields_on(discretization, solution, cell, grid);
  Matrix values(fields.rows(), n_arguments());
  values.rightCols(n_fields) = fields.leftCols(n_fields);
  if (face >= 0) {
    values.leftCols(first_interface) = normals.leftCols(first_interface);
    values.middleCols(first_interface, first_field - first_interface) =
        interfaces_on(discretization, solution, cell, face, grid)
            .leftCols(first_field - first_interface);
  }
  return values;
}

std::vector<int> FieldExpression::linear_arguments() const {
  const DataAndRest parts =
      split_off_data(expression.formulas()[0], Formula::first_argument + first_interface);
  return parts.is_linear && parts.data.is(0) ? named : std::vector<int>();
}

Integrand FieldExpression::of_exact_solution(const Problem &problem) const {
  if (named.empty() || named.front() < first_field ||
      named.back() >= first_field + problem.exact_solution.n_components())
    return {};
  return [this, &problem](const Positions &points, const Matrix &normals, int region) {
    Matrix values = Matrix::Zero(points.cols(), n_arguments());
    if (first_interface > 0)
      values.leftCols(first_interface) = normals.leftCols(first_interface);
    for (const int a : named)
      values.col(a) = problem.exact_solution.components(a - first_field, 1)(points, region);
    return (*this)(points, region, values);
  };
}

} // namespace dpgstar
