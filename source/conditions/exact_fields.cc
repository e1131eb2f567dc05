#include "conditions/exact_fields.h"

#include "algebra/decompositions.h"
#include "base/text.h"
#include "forms/implied_interfaces.h"
#include "formulas/calculus.h"
#include "input/entry_fault.h"

namespace dpgstar {
namespace {

/// An expression with its derivatives along the axes.
struct Sloped {
  Sloped(const Expression &expression, int dim) : value(expression) {
    for (int axis = 0; axis < dim; ++axis)
      slopes.push_back(
          expression.with(derivatives(expression.formulas(), Formula::variable(axis))));
  }

  Expression value;
  std::vector<Expression> slopes;
};

/// The entry of the jets that has the derivative along an axis of the value at `jet`, or -1.
int derivative_jet(const Variables &variables, int jet, int axis) {
  const int first = jet - jet % (variables.dim + 1);
  if (variables.test_spaces[first / (variables.dim + 1)] != TestSpace::hdiv)
    return first + 1 + axis;
  return jet - first == axis ? first + variables.dim : -1;
}

Formulas all_coefficients_of(const Equation &equation) {
  Formulas all;
  for (const Expression &coefficient : equation.all_coefficients())
    all.insert(all.end(), coefficient.formulas().begin(), coefficient.formulas().end());
  return all;
}

Formulas padded(Formulas formulas, std::size_t size) {
  formulas.resize(size);
  return formulas;
}

} // namespace

class ExactFields::Derivation {
public:
  explicit Derivation(const ExactFields &of)
      : equation(of.equation), variables(equation->variables()), dim(variables.dim),
        is_nonlinear(of.is_nonlinear), jets(variables.value_jets()),
        n_given(of.given.n_components()), n_missing(variables.n_fields() - n_given),
        given(of.given, dim), coefficients(of.given.with(all_coefficients_of(*equation)), dim),
        own(of.given.with(padded(equation->own_source(), jets.size())), dim) {
    for (const Expression &slope : given.slopes)
      gradient.emplace_back(slope, dim);
    const Matrix missing = of.pattern.rightCols(n_missing);
    for (int row = 0; row < static_cast<int>(jets.size()); ++row) {
      bool defines = !missing.row(jets[row]).isZero(0);
      for (int axis = 0; axis < dim; ++axis)
        if (const int jet = derivative_jet(variables, jets[row], axis); jet >= 0)
          defines = defines && missing.row(jet).isZero(0);
      if (defines) {
        rows.push_back(row);
        row_jets.push_back(jets[row]);
      }
    }
    for (auto field = variables.fields.rbegin(); field != variables.fields.rend(); ++field)
      if (field->first >= n_given &&
          of.pattern(row_jets, Eigen::seqN(field->first, field->n_components)).isZero(0))
        given.value.entry().refuse("'" + field->name +
                                   "' does not follow from these, so give all fields up to it, "
                                   "in their order: " +
                                   std::to_string(field->first + field->n_components) +
                                   " expressions.");
    for (int row = 0; row < static_cast<int>(jets.size()); ++row)
      if (!is_own(row) || !own.value.is_zero(row))
        for (const Variable &test : variables.tests)
          if (test.first <= row)
            n_sources = std::max(n_sources, test.first + test.n_components);
  }

  /// At some points, a row each.
  struct State {
    const Positions &points;
    int region;
    Matrix coefficients;
    Matrix fields;
    std::vector<Matrix> given_slopes = {};
    /// The linearization there. It has one row if it is the same at all.
    CellForm form = {};
    /// Of its terms with the missing fields, once they are needed.
    mutable std::vector<Matrix> inverses = {};
  };

  State solve(const Positions &points, int region) const {
    State state{points, region, equation->coefficients_at(points, region),
                Matrix::Zero(points.cols(), variables.n_fields())};
    state.fields.leftCols(n_given) = given.value(points, region);
    for (const Expression &slope : given.slopes)
      state.given_slopes.push_back(slope(points, region));
    const Matrix loads = own.value(points, region)(Eigen::all, rows);
    for (int step = 0; step < (is_nonlinear ? 30 : 1); ++step) {
      linearize(state);
      if (n_missing == 0)
        break;
      const Matrix change =
          missing_for(state, loads + divergence(state, state.given_slopes)(Eigen::all, rows) -
                                 form_values(state)(Eigen::all, row_jets));
      state.fields.rightCols(n_missing) += change;
      if (change.norm() <= 1e-12 * state.fields.rightCols(n_missing).norm())
        break;
    }
    return state;
  }

  Matrix source_at(const Positions &points, int region) const {
    const State state = solve(points, region);
    Matrix source = form_values(state)(Eigen::all, jets);
    Matrix size = source.cwiseAbs();
    for (int axis = 0; axis < dim; ++axis) {
      const Matrix slope = form_slope(state, axis);
      for (Index row = 0; row < source.cols(); ++row)
        if (const int jet = derivative_jet(variables, jets[row], axis); jet >= 0) {
          source.col(row) -= slope.col(jet);
          size.col(row) += slope.col(jet).cwiseAbs();
        }
    }
    // Round-off alone would look like rough data.
    source = (source.array().abs() <= 1e-11 * size.array()).select(0, source);
    const Matrix loads = own.value(points, region);
    for (int row = 0; row < n_sources; ++row)
      if (is_own(row))
        source.col(row) = loads.col(row);
    return source.leftCols(n_sources);
  }

  int n_sources = 0;

private:
  /// Whether the missing fields solve this strong equation for the equation's own source.
  bool is_own(int row) const {
    return static_cast<int>(rows.size()) == n_missing &&
           std::count(rows.begin(), rows.end(), row) > 0;
  }

  [[noreturn]] void refuse(const State &state, Index q) const {
    throw EntryFault<DataError>(given.value.entry(),
                                "the other fields do not follow from these at the point " +
                                    point_text(state.points.col(q), dim) + ". Give them too.");
  }

  void linearize(State &state) const {
    state.inverses.clear();
    const Index n = is_nonlinear || !coefficients.value.is_constant() ? state.points.cols() : 1;
    const bool is_known = !is_nonlinear && coefficients.value.is_constant() && uniform_form;
    state.form =
        is_known ? *uniform_form
                 : equation->cell_form_at(state.points.leftCols(n), state.coefficients.topRows(n),
                                          1, is_nonlinear ? state.fields : Matrix());
    if (!uniform_form)
      uniform_form = state.form;
  }

  /// The linearization's entries of the jets, for some of the first fields.
  Matrix applied(const State &state, const Matrix &fields) const {
    if (state.form.field_scales.rows() == 1)
      return product(fields, adjoint_at(state.form, 0).leftCols(fields.cols()).transpose());
    Matrix values(fields.rows(), variables.n_jets());
    for (int jet = 0; jet < values.cols(); ++jet)
      values.col(jet) =
          fields.cwiseProduct(state.form.adjoint[jet].leftCols(fields.cols())).rowwise().sum();
    return values;
  }

  Matrix form_values(const State &state) const {
    return is_nonlinear ? equation->form_values_at(state.points, state.coefficients, state.fields)
                        : applied(state, state.fields);
  }

  /// The derivative terms of the defining equations, from the given fields' slopes.
  Matrix divergence(const State &state, const std::vector<Matrix> &slopes) const {
    Matrix sum = Matrix::Zero(state.points.cols(), static_cast<Index>(jets.size()));
    for (int axis = 0; axis < dim; ++axis) {
      const Matrix terms = applied(state, slopes[axis]);
      for (const int row : rows)
        if (const int jet = derivative_jet(variables, jets[row], axis); jet >= 0) {
          // Their factors are taken to be constant.
          if (const Matrix &factors = state.form.adjoint[jet];
              factors != factors.row(0).replicate(factors.rows(), 1))
            refuse(state, 0);
          sum.col(row) += terms.col(jet);
        }
    }
    return sum;
  }

  /// The missing fields whose linearized terms in the defining equations have these values.
  Matrix missing_for(const State &state, const Matrix &values) const {
    // As a rule the terms are the same at all points.
    bool is_uniform = true;
    for (const int jet : row_jets) {
      const auto terms = state.form.adjoint[jet].rightCols(n_missing);
      is_uniform = is_uniform && terms == terms.row(0).replicate(terms.rows(), 1);
    }
    if (is_uniform)
      return product(values, inverse_at(state, 0).transpose());
    for (auto q = static_cast<Index>(state.inverses.size()); q < values.rows(); ++q)
      state.inverses.push_back(inverse_at(state, q));
    Matrix result(values.rows(), n_missing);
    for (Index q = 0; q < values.rows(); ++q)
      result.row(q) = values.row(q).lazyProduct(state.inverses[q].transpose());
    return result;
  }

  /// In the sense of least squares, if there are more defining equations than missing fields.
  Matrix inverse_at(const State &state, Index q) const {
    Matrix terms = adjoint_at(state.form, q)(row_jets, Eigen::lastN(n_missing));
    const DenseVector scales = terms.colwise().norm().cwiseInverse();
    terms = terms * scales.asDiagonal();
    const Matrix left = terms.rows() == terms.cols() ? Matrix::Identity(n_missing, n_missing)
                                                     : Matrix(terms.transpose());
    const Matrix inverse = inverse_of(product(left, terms));
    if (!(inverse.norm() < 1e13))
      refuse(state, q);
    return scales.asDiagonal() * product(inverse, left);
  }

  /// The total derivative of the cell form along an axis.
  Matrix form_slope(const State &state, int axis) const {
    const auto at = [&](const Expression &expression) {
      return expression(state.points, state.region);
    };
    Matrix slope = applied(state, state.given_slopes[axis]);
    if (!coefficients.slopes[axis].is_zero())
      slope += equation->form_slope_at(state.points, state.coefficients,
                                       at(coefficients.slopes[axis]), state.fields);
    if (n_missing == 0)
      return slope;
    std::vector<Matrix> curvatures;
    curvatures.reserve(dim);
    for (const Expression &curvature : gradient[axis].slopes)
      curvatures.push_back(at(curvature));
    Matrix fields = Matrix::Zero(state.points.cols(), variables.n_fields());
    const Matrix loads = at(own.slopes[axis]) + divergence(state, curvatures);
    fields.rightCols(n_missing) =
        missing_for(state, loads(Eigen::all, rows) - slope(Eigen::all, row_jets));
    return slope + applied(state, fields);
  }

  std::shared_ptr<const Equation> equation;
  const Variables &variables;
  int dim;
  bool is_nonlinear;
  /// The entry of the jets for each strong equation.
  std::vector<int> jets;
  int n_given;
  int n_missing;
  Sloped given;
  Sloped coefficients;
  Sloped own;
  std::vector<Sloped> gradient;
  /// The strong equations that define the missing fields, and their entries of the jets.
  std::vector<int> rows;
  std::vector<int> row_jets;
  /// The first linearization, which serves everywhere if nothing varies.
  mutable std::optional<CellForm> uniform_form;
};

ExactFields::ExactFields(Expression given, std::shared_ptr<const Equation> equation,
                         const FormSurvey &survey)
    : given(std::move(given)), equation(std::move(equation)), pattern(survey.pattern),
      is_nonlinear(survey.is_nonlinear),
      made(std::make_shared<std::shared_ptr<const Derivation>>()) {}

std::shared_ptr<const ExactFields::Derivation> ExactFields::derivation() const {
  if (!*made)
    *made = std::make_shared<const Derivation>(*this);
  return *made;
}

Expression ExactFields::all() const {
  const int n_missing = equation->variables().n_fields() - given.n_components();
  const auto missing = [n_missing, of = derivation()](const Positions &points, int region,
                                                      const Matrix &) -> Matrix {
    return of->solve(points, region).fields.rightCols(n_missing);
  };
  return {given.entry(), equation->variables().dim, given.formulas(), {n_missing, missing}};
}

Expression ExactFields::source(const Entry &entry) const {
  const auto values = [of = derivation()](const Positions &points, int region, const Matrix &) {
    return of->source_at(points, region);
  };
  return {entry, equation->variables().dim, {}, {derivation()->n_sources, values, false, guide(2)}};
}

std::shared_ptr<const Expression> ExactFields::guide(int order) const {
  // Along a direction that no problem favours.
  const auto slope = [&](const Formula &formula) {
    return derivative(formula, Formula::variable(0)) +
           M_LN2 * derivative(formula, Formula::variable(1)) +
           M_1_PI * derivative(formula, Formula::variable(2));
  };
  Formulas all{1};
  const auto add = [&](const Formulas &formulas, int n_derivatives) {
    for (const Formula &formula : formulas) {
      Formula highest = formula;
      for (int n = 0; n < n_derivatives; ++n)
        highest = slope(highest);
      for (const Formula &part : {formula, n_derivatives > 0 ? highest : 0})
        if (part.varies())
          all.push_back(part);
    }
  };
  add(given.formulas(), order);
  add(all_coefficients_of(*equation), order - 1);
  if (equation->laws() == nullptr)
    add(equation->own_source(), order - 1);
  return std::make_shared<const Expression>(given.with(all));
}

Expression ExactFields::slope_along(int axis) const {
  return given.with(derivatives(given.formulas(), Formula::variable(axis)));
}

} // namespace dpgstar
