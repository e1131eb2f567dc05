#include "goals/field_expression.h"

#include "base/expression_spelling.h"
#include "base/text.h"
#include "condensed/point_evaluation.h"

#include <algorithm>

namespace dpgstar {
namespace {

/// Begins the name of a field that an interface variable hides.
const std::string hidden = "_hidden_";

Symbols symbols_for(const Problem &problem, bool is_on_surface) {
  Symbols symbols = is_on_surface ? problem.symbols.on_boundary() : problem.symbols;
  std::vector<std::string> &names = symbols.arguments;
  const auto add = [&](const std::vector<Variable> &family) {
    for (const Variable &variable : family)
      for (int c = 0; c < variable.n_components; ++c) {
        const std::string name = as_identifier(variable.component_name(c));
        names.push_back(std::count(names.begin(), names.end(), name) > 0 ? hidden + name : name);
      }
  };
  if (is_on_surface)
    add(problem.variables().interfaces);
  add(problem.variables().fields);
  return symbols;
}

bool names_a_coordinate(const std::string &text) {
  const std::string padded = " " + folded(text) + " ";
  for (std::size_t i = 1; i + 1 < padded.size(); ++i)
    if (padded[i] >= 'x' && padded[i] <= 'z' && !is_name_letter(padded[i - 1]) &&
        !is_name_letter(padded[i + 1]))
      return true;
  return false;
}

} // namespace

std::string as_identifier(std::string name) {
  std::replace(name.begin(), name.end(), ' ', '_');
  return name;
}

Expression expression_of_arguments(const Entry &entry, const Symbols &symbols) {
  try {
    return {entry, symbols, 1};
  } catch (const InputError &error) {
    std::vector<std::string> names;
    for (const std::string &name : symbols.arguments)
      if (!starts_with(name, hidden))
        names.push_back(name);
    entry.refuse(std::string(error.what()).substr(entry.origin().size() + 2) +
                 " It may name: " + (names.empty() ? "no other goal" : join(names, ", ")) + ".");
  }
}

FieldExpression::FieldExpression(const Entry &entry, const Problem &problem, bool is_on_surface)
    : first_interface(is_on_surface ? problem.dim() : 0),
      first_field(is_on_surface ? first_interface + problem.variables().n_interfaces() : 0),
      n_fields(problem.variables().n_fields()),
      expression(expression_of_arguments(entry, symbols_for(problem, is_on_surface))),
      kin(n_arguments()) {
  for (int a = first_interface; a < n_arguments(); ++a)
    if (expression.uses_argument(a))
      named.push_back(a);
  const auto group = [&](const std::vector<Variable> &family, int first) {
    for (const Variable &variable : family)
      std::fill_n(kin.begin() + first + variable.first, variable.n_components,
                  std::pair(first + variable.first, variable.n_components));
  };
  if (is_on_surface)
    group(problem.variables().interfaces, first_interface);
  group(problem.variables().fields, first_field);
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

Matrix FieldExpression::derivatives(const Positions &points, int region, Matrix arguments,
                                    const DenseVector &sizes) const {
  Matrix result = Matrix::Zero(arguments.rows(), arguments.cols());
  for (const int a : named) {
    const double size = sizes.segment(kin[a].first, kin[a].second).maxCoeff();
    const DenseVector middle = arguments.col(a);
    const DenseVector step = 1e-5 * (middle.array().abs() + (size > 0 ? 1e-2 * size : 1));
    arguments.col(a) = middle + step;
    const DenseVector above = (*this)(points, region, arguments);
    arguments.col(a) = middle - step;
    result.col(a) = (above - (*this)(points, region, arguments)).cwiseQuotient(2 * step);
    arguments.col(a) = middle;
  }
  return result;
}

PointFunction FieldExpression::at_fixed_values() const {
  if (!names_a_coordinate(entry().value))
    return {};
  return [of = expression, n = n_arguments()](const Positions &points, const Matrix &, int region) {
    const Eigen::RowVectorXd values = Eigen::RowVectorXd::LinSpaced(n, 0.37, 0.91);
    return of(points, region, values.replicate(points.cols(), 1));
  };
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
