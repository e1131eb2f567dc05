#include "conditions/flux_law.h"

#include "base/text.h"
#include "formulas/calculus.h"
#include "input/entry_fault.h"

namespace dpgstar {
namespace {

std::vector<int> traces_in(const Formula &formula, int dim) {
  std::vector<int> traces;
  for (int k = 0; Formula::first_argument + dim + k <= formula.last_variable(); ++k)
    if (depend_on({formula}, Formula::argument(dim + k)))
      traces.push_back(k);
  return traces;
}

int n_columns(const std::vector<int> &traces) {
  return traces.empty() ? 0 : traces.back() + 1;
}

} // namespace

FluxLaw::FluxLaw(Entry entry, int dim, Formula formula, bool is_linear)
    : entry(std::move(entry)), dim(dim), formula(std::move(formula)), is_linear(is_linear),
      traces(traces_in(this->formula, dim)), parts(this->entry, dim, Formulas()) {
  Formulas all{this->formula};
  for (const int k : traces)
    all.push_back(derivative(this->formula, Formula::argument(dim + k)));
  program = Program(all);
  Formulas whole{this->formula};
  const int first_trace = Formula::first_argument + dim;
  parts = parts.with(extract_coefficients(whole, first_trace, first_trace + n_columns(traces)));
  of_parts = Program(whole);
}

DenseVector FluxLaw::value_for(const Matrix &values, const Matrix &coefficients) const {
  const Positions anywhere = Positions::Zero(3, values.rows());
  return of_parts(Inputs(anywhere, 0).add({}, dim).add(values, n_columns(traces)).add(coefficients),
                  HUGE_VAL)
      .col(0);
}

Inputs FluxLaw::inputs_of(const Where &where) const {
  return Inputs(where.points, where.region)
      .add(where.normals, dim)
      .add(where.traces, n_columns(traces));
}

DenseVector FluxLaw::value(const Where &where) const {
  return program(inputs_of(where), HUGE_VAL).col(0);
}

Matrix FluxLaw::checked(const Where &where, double slack) const {
  const Inputs inputs = inputs_of(where);
  Matrix values = program(inputs, slack);
  for (Index q = 0; q < values.rows(); ++q)
    if (!values.row(q).allFinite())
      throw EntryFault<DataError>(
          entry, (std::isfinite(values(q, 0)) ? "the value has no finite derivative"
                                              : "the value " + program.fault_at(inputs, q, slack)) +
                     " at the point " + point_text(where.points.col(q), dim) +
                     (where.traces.size() == 0 || traces.empty()
                          ? "."
                          : ", where the unknown is " +
                                formatted("%.4g", where.traces(q, traces[0])) + "."));
  return values;
}

Matrix FluxLaw::slopes(const Where &where) const {
  return checked(where, HUGE_VAL).rightCols(traces.size());
}

void FluxLaw::check(const Where &where, double slack) const {
  checked(where, slack);
}

} // namespace dpgstar
