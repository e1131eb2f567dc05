#include "base/entry_fault.h"
#include "base/expression_spelling.h"
#include "base/text.h"

#include <dpgstar/base/errors.h>
#include <dpgstar/base/expression.h>

#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <optional>

namespace dpgstar {
namespace {

/// The functions that deal.II's FunctionParser adds to muparser's.
void define_functions(mu::Parser &parser) {
  parser.DefineFun(
      "if", +[](double test, double yes, double no) { return test != 0 ? yes : no; });
  parser.DefineOprt(
      "|", +[](double a, double b) { return a != 0 || b != 0 ? 1.0 : 0.0; }, 1);
  parser.DefineOprt(
      "&", +[](double a, double b) { return a != 0 && b != 0 ? 1.0 : 0.0; }, 2);
  parser.DefineFun(
      "int", +[](double x) { return std::round(x); });
  parser.DefineFun(
      "ceil", +[](double x) { return std::ceil(x); });
  parser.DefineFun(
      "floor", +[](double x) { return std::floor(x); });
  parser.DefineFun(
      "cot", +[](double x) { return 1 / std::tan(x); });
  parser.DefineFun(
      "csc", +[](double x) { return 1 / std::sin(x); });
  parser.DefineFun(
      "sec", +[](double x) { return 1 / std::cos(x); });
  parser.DefineFun(
      "log", +[](double x) { return std::log(x); });
  parser.DefineFun(
      "pow", +[](double x, double y) { return std::pow(x, y); });
  parser.DefineFun(
      "erf", +[](double x) { return std::erf(x); });
  parser.DefineFun(
      "erfc", +[](double x) { return std::erfc(x); });
  parser.DefineFun(
      "besselj0", +[](double x) { return j0(x); });
  parser.DefineFun(
      "besselj1", +[](double x) { return j1(x); });
  parser.DefineFun(
      "bessely0", +[](double x) { return y0(x); });
  parser.DefineFun(
      "bessely1", +[](double x) { return y1(x); });
}

} // namespace

class Expression::Component {
public:
  Component(const std::string &text, const Symbols &symbols, const Entry &entry)
      : arguments(symbols.arguments.size()) {
    try {
      define_functions(parser);
      parser.DefineConst("pi", M_PI);
      parser.DefineConst("_pi", M_PI);
      for (const auto &[name, value] : symbols.constants)
        parser.DefineConst(name, value);
      for (int d = 0; d < symbols.dim; ++d)
        parser.DefineVar(std::string(1, "xyz"[d]), &point[d]);
      parser.DefineVar("_region", &region);
      for (std::size_t a = 0; a < arguments.size(); ++a)
        if (symbols.constants.count(symbols.arguments[a]) == 0)
          parser.DefineVar(symbols.arguments[a], &arguments[a]);
      parser.SetExpr(spelled_for_muparser(text, symbols, entry));
      const double value = parser.Eval();
      if (parser.GetUsedVar().empty())
        constant = value;
      for (std::size_t a = 0; a < arguments.size(); ++a)
        if (parser.GetUsedVar().count(symbols.arguments[a]) > 0)
          used_arguments.push_back(static_cast<int>(a));
    } catch (const mu::ParserError &error) {
      entry.refuse("cannot read the expression '" + text + "': " + error.GetMsg());
    }
    if (constant && !std::isfinite(*constant))
      entry.refuse("'" + text + "' is not finite.");
  }

  void evaluate(const Positions &points, int region_id, const Matrix &given, double *values) {
    region = region_id;
    for (Index i = 0; i < points.cols(); ++i) {
      point = points.col(i);
      for (const int a : used_arguments)
        arguments[a] = given(i, a);
      values[i] = constant ? *constant : parser.Eval();
    }
  }

  std::optional<double> constant;
  std::vector<int> used_arguments;

private:
  std::vector<double> arguments;
  Position point = Position::Zero();
  double region = 0;
  mu::Parser parser;
};

Expression::Expression(const Entry &entry, const Symbols &symbols)
    : source(entry), dim(symbols.dim) {
  for (const std::string &text : split(entry.value, ';'))
    parts.push_back(std::make_shared<Component>(text, symbols, entry));
}

Expression::Expression(const Entry &entry, const Symbols &symbols, int n_components)
    : Expression(entry, symbols) {
  if (this->n_components() != n_components)
    entry.refuse("expected " + std::to_string(n_components) +
                 (n_components == 1 ? " expression" : " expressions, separated by ';'") +
                 ", but found " + std::to_string(this->n_components()) + ".");
}

bool Expression::is_constant() const {
  return std::all_of(parts.begin(), parts.end(),
                     [](const auto &component) { return component->constant.has_value(); });
}

bool Expression::is_zero() const {
  return std::all_of(parts.begin(), parts.end(),
                     [](const auto &component) { return component->constant == 0.0; });
}

bool Expression::is_zero(int component) const {
  return parts[component]->constant == 0.0;
}

Expression Expression::components(int first, int count) const {
  Expression some = *this;
  some.parts.assign(parts.begin() + first, parts.begin() + first + count);
  return some;
}

bool Expression::uses_argument(int index) const {
  return std::any_of(parts.begin(), parts.end(), [&](const auto &part) {
    return std::count(part->used_arguments.begin(), part->used_arguments.end(), index) > 0;
  });
}

bool Expression::uses_arguments() const {
  return std::any_of(parts.begin(), parts.end(),
                     [](const auto &part) { return !part->used_arguments.empty(); });
}

Matrix Expression::operator()(const Positions &points, int region) const {
  return (*this)(points, region, {});
}

Matrix Expression::operator()(const Positions &points, int region, const Matrix &arguments) const {
  if (arguments.rows() != points.cols() && uses_arguments())
    refuse_at(points.col(0), "needs a normal, and there is none");
  Matrix values(points.cols(), n_components());
  for (int c = 0; c < n_components(); ++c)
    parts[c]->evaluate(points, region, arguments, values.col(c).data());
  if (!values.allFinite())
    for (Index i = 0; i < points.cols(); ++i)
      if (!values.row(i).allFinite())
        refuse_at(points.col(i), "is not finite");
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

Symbols Symbols::read(int dim, const Entry &constants) {
  Symbols symbols{dim, {}};
  for (const std::string &definition : split(constants.value, ',')) {
    const std::size_t equals = definition.find('=');
    const std::string name = trim(definition.substr(0, equals));
    if (equals == std::string::npos || name.empty() ||
        std::isdigit(static_cast<unsigned char>(name[0])) != 0 ||
        !std::all_of(name.begin(), name.end(), is_name_letter))
      constants.refuse("cannot read '" + definition +
                       "'. Write a list such as 'a=1, b=2.5', with decimal points.");
    if (name == "x" || name == "y" || name == "z" || symbols.constants.count(name) > 0)
      constants.refuse("the name '" + name + "' is taken.");
    const double value =
        symbols.number({constants.path, definition.substr(equals + 1), constants.location});
    symbols.constants[name] = value;
  }
  return symbols;
}

Symbols Symbols::on_boundary() const {
  Symbols symbols = *this;
  symbols.arguments = {"nx", "ny", "nz"};
  symbols.arguments.resize(dim);
  // A constant hides the normal, in any case of its letters.
  for (const auto &[name, value] : constants)
    if (std::count(symbols.arguments.begin(), symbols.arguments.end(), folded(name)) > 0)
      symbols.constants.emplace(folded(name), value);
  return symbols;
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
