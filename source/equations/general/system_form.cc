#include "equations/general/system_form.h"

#include "base/text.h"
#include "formulas/calculus.h"
#include "input/entry_fault.h"

namespace dpgstar {
namespace {

/// The entry of the first term that has a coefficient's variable, to take the blame.
const Entry &origin_of(const Formula &coefficient, const SystemText &text, const Formulas &terms) {
  const int per_component = text.variables.dim + 1;
  std::size_t t = 0;
  while (t + 1 < terms.size() && !depend_on({terms[t]}, coefficient))
    ++t;
  const SystemText::Unknown &unknown = text.owner_of(static_cast<int>(t) / per_component);
  return t % per_component == 0 ? unknown.source : unknown.flux;
}

} // namespace

SystemForm::SystemForm(const Parameters &parameters, const Symbols &symbols)
    : text(parameters, symbols), is_axisymmetric(symbols.is_axisymmetric) {
  const Variables &variables = text.variables;
  const int dim = variables.dim;
  const int m = variables.n_interfaces() / 2;
  for (std::size_t t = 0; t < text.terms.size(); ++t) {
    const DataAndRest term = split_off_data(text.terms[t], Formula::first_argument);
    const bool is_source = t % (dim + 1) == 0;
    // A load has no part for the test functions' gradients, so data in a flux take Newton's way.
    is_linear = is_linear && term.is_linear && (is_source || term.data.is(0));
    has_tables = has_tables || term.rest.has_table();
    form.push_back(is_source ? -term.rest : term.rest + term.data);
    if (is_source)
      data.push_back(term.data);
  }

  laws = form;
  const auto next_coefficient = [&] {
    return Formula::argument(variables.n_fields() + static_cast<int>(coefficients.size()));
  };
  for (const Formula &coefficient :
       extract_coefficients(form, Formula::first_argument, next_coefficient().index()))
    coefficients.emplace_back(origin_of(next_coefficient(), text, form), dim,
                              Formulas{coefficient});
  if (is_axisymmetric) {
    const Formula r = next_coefficient();
    coefficients.emplace_back(parameters["Mesh/Coordinates"], dim, Formulas{Formula::variable(0)});
    for (std::size_t t = 0; t < form.size(); t += dim + 1)
      form[t] = form[t] - select(Formula::apply(Operation::less, {0, r}), 1 / r, 0) * form[t + 1];
  }
  // g . tau + u div tau
  for (int c = 0; c < m; ++c)
    for (int d = 0; d <= dim; ++d)
      form.push_back(Formula::argument(d < dim ? m + c * dim + d : c));

  Formulas slopes;
  for (int i = 0; i < variables.n_fields(); ++i) {
    const Formulas by_field = derivatives(form, Formula::argument(i));
    for (int jet = 0; jet < variables.n_jets(); ++jet)
      if (!by_field[jet].is(0)) {
        entries.emplace_back(jet, i);
        slopes.push_back(by_field[jet]);
      }
  }
  of_values = Program(form);
  of_entries = Program(slopes);
}

Inputs SystemForm::inputs_of(const Where &where, const Matrix &state) const {
  return Inputs(where.points, 0).add(state, text.variables.n_fields()).add(where.coefficients);
}

Matrix SystemForm::evaluate(const Program &program, const Where &where, double slack) const {
  Matrix result = program(inputs_of(where, where.state), slack);
  if (result.allFinite() || where.state.size() == 0)
    return result;
  // Such as |g|^(p - 2) g for p < 2.
  Matrix moved = where.state;
  auto gradients = moved.rightCols(moved.cols() - text.variables.n_interfaces() / 2);
  gradients = (gradients.array() == 0).select(1e-50, gradients);
  return result.array().isFinite().select(result, program(inputs_of(where, moved), slack));
}

Matrix SystemForm::values(const Where &where, double slack) const {
  return evaluate(of_values, where, slack);
}

Jets SystemForm::adjoint(const Where &where) const {
  const Matrix values = evaluate(of_entries, where, HUGE_VAL);
  Jets jets(text.variables.n_jets(), Matrix::Zero(values.rows(), text.variables.n_fields()));
  for (Index e = 0; e < values.cols(); ++e)
    jets[entries[e].first].col(entries[e].second) = values.col(e);
  return jets;
}

Matrix SystemForm::slope(const Where &where, int coefficient) const {
  if (of_slopes.count(coefficient) == 0)
    of_slopes.emplace(
        coefficient,
        Program(derivatives(form, Formula::argument(text.variables.n_fields() + coefficient))));
  return evaluate(of_slopes.at(coefficient), where, HUGE_VAL);
}

std::string SystemForm::place_text(const Where &where, Index point) const {
  std::vector<std::string> values;
  for (const Variable &field : text.variables.fields)
    for (int c = 0; c < field.n_components && !is_linear && where.state.size() > 0; ++c)
      values.push_back(
          field.component_name(c) + " = " +
          formatted("%.4g", where.state(where.state.rows() > 1 ? point : 0, field.first + c)));
  return "at the point " + point_text(where.points.col(point), text.variables.dim) +
         (values.empty() ? "" : ", where " + join(values, ", "));
}

void SystemForm::check_finite(const Where &where, const Matrix &values, double slack) const {
  if (values.allFinite())
    return;
  const int per_component = text.variables.dim + 1;
  for (Index q = 0; q < values.rows(); ++q)
    // From the last, since on a body of revolution a source's term also has the flux.
    for (int t = static_cast<int>(text.terms.size()) - 1; t >= 0; --t)
      if (const SystemText::Unknown &unknown = text.owner_of(t / per_component);
          !std::isfinite(values(q, t)))
        throw EntryFault<DataError>(
            t % per_component == 0 ? unknown.source : unknown.flux,
            "the value " + Program({form[t]}).fault_at(inputs_of(where, where.state), q, slack) +
                " " + place_text(where, q) + "." +
                (std::isfinite(slack) ? "" : " If Newton's method starts there, set Start."));
}

} // namespace dpgstar
