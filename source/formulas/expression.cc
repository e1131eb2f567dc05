#include "base/text.h"
#include "formulas/calculus.h"
#include "formulas/parser.h"
#include "formulas/program.h"
#include "formulas/spelling.h"
#include "input/entry_fault.h"

#include <dpgstar/base/errors.h>
#include <dpgstar/base/expression.h>

#include <algorithm>

namespace dpgstar {

struct Expression::Body {
  Formulas formulas;
  Program program;
  /// The components after the formulas.
  Computed computed;
  /// By the first component and their number.
  mutable std::map<std::pair<int, int>, std::shared_ptr<const Body>> parts = {};
};

Expression::Expression(const Entry &entry, const Symbols &symbols)
    : Expression(entry, symbols.dim, parse(entry, symbols)) {}

Expression::Expression(Entry entry, int dim, const Formulas &formulas)
    : Expression(std::move(entry), dim, formulas, {0, {}}) {}

Expression::Expression(Entry entry, int dim, const Formulas &formulas, Computed further)
    : source(std::move(entry)), dim(dim),
      body(std::make_shared<const Body>(Body{formulas, Program(formulas), std::move(further)})) {}

Expression::Expression(const Entry &entry, const Symbols &symbols, int n_components)
    : Expression(entry, symbols) {
  if (this->n_components() != n_components)
    entry.refuse("expected " + std::to_string(n_components) +
                 (n_components == 1 ? " expression" : " expressions, separated by ';'") +
                 ", but found " + std::to_string(this->n_components()) + ".");
}

int Expression::n_components() const {
  return static_cast<int>(body->formulas.size()) + body->computed.count;
}

const Formulas &Expression::formulas() const {
  return body->formulas;
}

const Expression::Computed &Expression::computed() const {
  return body->computed;
}

bool Expression::is_constant() const {
  return body->computed.count == 0 &&
         std::none_of(formulas().begin(), formulas().end(), std::mem_fn(&Formula::varies));
}

bool Expression::is_zero() const {
  return is_constant() && std::all_of(formulas().begin(), formulas().end(),
                                      [](const Formula &formula) { return formula.value() == 0; });
}

bool Expression::is_zero(int component) const {
  return component < static_cast<int>(formulas().size()) && !formulas()[component].varies() &&
         formulas()[component].value() == 0;
}

Expression Expression::components(int first, int count) const {
  std::shared_ptr<const Body> &part = body->parts[{first, count}];
  if (!part) {
    const auto n_formulas = static_cast<int>(formulas().size());
    const Formulas some(formulas().begin() + std::min(first, n_formulas),
                        formulas().begin() + std::min(first + count, n_formulas));
    Computed further = body->computed;
    further.count = count - static_cast<int>(some.size());
    further.values = [all = body->computed.values, skipped = std::max(first - n_formulas, 0),
                      n = further.count](const auto &...where) -> Matrix {
      return all(where...).middleCols(skipped, n);
    };
    part = Expression(source, dim, some, further).body;
  }
  Expression result = *this;
  result.body = part;
  return result;
}

bool Expression::uses_argument(int index) const {
  return depend_on(formulas(), Formula::argument(index));
}

bool Expression::uses_arguments() const {
  return (body->computed.count > 0 && body->computed.uses_arguments) ||
         std::any_of(formulas().begin(), formulas().end(), [](const Formula &formula) {
           return formula.last_variable() >= Formula::first_argument;
         });
}

Matrix Expression::operator()(const Positions &points, int region) const {
  return (*this)(points, region, {});
}

Matrix Expression::operator()(const Positions &points, int region, const Matrix &arguments) const {
  if (arguments.rows() != points.cols() && uses_arguments())
    refuse_at(points.col(0), "needs a normal, and there is none");
  Inputs inputs(points, region);
  inputs.add(arguments);
  Matrix values = body->program(inputs);
  if (const Computed &further = body->computed; further.count > 0) {
    values.conservativeResize(Eigen::NoChange, n_components());
    values.rightCols(further.count) = further.values(points, region, arguments);
  }
  if (!values.allFinite())
    for (Index i = 0; i < points.cols(); ++i)
      if (!values.row(i).allFinite())
        refuse_at(points.col(i), body->program.fault_at(inputs, i));
  return values;
}

void Expression::refuse_at(const Position &point, const std::string &fault) const {
  throw EntryFault<DataError>(source, "the value " + fault + " at the point " +
                                          point_text(point, dim) + ".");
}

Entry for_all_components(Entry entry, const std::string &plain, int n_components) {
  if (entry.value == plain)
    entry.value = join(std::vector<std::string>(n_components, plain), ";");
  return entry;
}

Symbols Symbols::on_boundary() const {
  Symbols symbols = *this;
  symbols.arguments = {"nx", "ny", "nz"};
  symbols.arguments.resize(dim);
  symbols.let_constants_hide_arguments();
  return symbols;
}

void Symbols::let_constants_hide_arguments() {
  for (std::string &argument : arguments)
    for (const auto &[name, value] : constants)
      if (folded(name) == folded(argument))
        argument.insert(0, hidden);
}

double Symbols::number(const Entry &entry) const {
  const Expression expression(entry, *this, 1);
  if (!expression.is_constant())
    entry.refuse("'" + trim(entry.value) + "' must not depend on the coordinates.");
  return expression(Positions::Zero(3, 1), 0)(0, 0);
}

Position Symbols::point(const Entry &entry) const {
  refuse_decimal_comma(entry.value, entry);
  const std::vector<std::string> coordinates = split(entry.value, ',');
  if (static_cast<int>(coordinates.size()) != dim)
    entry.refuse("expected " + std::to_string(dim) +
                 " numbers, separated by commas, since Dimension is " + std::to_string(dim) +
                 ", but found " + std::to_string(coordinates.size()) + ".");
  Position point = Position::Zero();
  for (int d = 0; d < dim; ++d)
    point[d] = number({entry.path, coordinates[d], entry.location});
  return point;
}

} // namespace dpgstar
