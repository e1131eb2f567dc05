#include "element/formulation.h"

#include "base/assertion.h"
#include "base/text.h"

#include <dpgstar/element/pointwise_norm.h>

#include <cmath>

namespace dpgstar {
namespace {

Matrix unseen_slopes_of(const Problem &problem, const Variables &variables) {
  const Matrix &adjoint = problem.survey.highest_at_rest;
  const bool is_own = adjoint.rows() == variables.n_jets() && variables.conforming.empty();
  std::vector<int> jets;
  for (int test = 0; test < variables.n_tests() && is_own && !problem.survey.is_nonlinear; ++test)
    for (int axis = 0; axis < variables.dim && variables.test_spaces[test] == TestSpace::h1; ++axis)
      jets.push_back(test * (variables.dim + 1) + 1 + axis);
  // Two derivatives that meet the fields alike count only by their sum.
  Matrix slopes(variables.n_jets(), 0);
  for (const int a : jets)
    for (const int b : jets)
      if (a / (variables.dim + 1) < b / (variables.dim + 1) && !adjoint.row(a).isZero(0) &&
          adjoint.row(a) == adjoint.row(b)) {
        slopes.conservativeResizeLike(Matrix::Zero(slopes.rows(), slopes.cols() + 1));
        slopes(std::array{a, b}, Eigen::last) = Eigen::Vector2d(M_SQRT1_2, -M_SQRT1_2);
      }
  return slopes;
}

Pattern automatic_or(const Pattern &other) {
  return {"automatic, or " + other.description, [other](const std::string &text) {
            return folded(text) == "automatic" ? "automatic" : other.normalize(text);
          }};
}

} // namespace

void ElementSettings::declare(Declarations &declarations) {
  TestNorms::declare(declarations, "Discretization/Test norm", TestNorm::graph,
                     "The norm in which the ultraweak form measures its test functions.");
  declarations.insert(
      declarations.end(),
      {{"Discretization/Test norm weight", "1", Pattern::real(1e-6, 1e6),
        "alpha: 'graph' and 'standard' have alpha times the test functions' values."},
       {"Discretization/Local conservation", "false", Pattern::boolean(),
        "Makes every cell balance what the equation conserves: volume for a fluid, "
        "flux against source for 'poisson'."},
       {"Discretization/Constraint weight", "0", Pattern::real(0, 1e12),
        "0 holds constraints exactly, by multipliers. Else they join the residual "
        "with this weight."},
       {"Solver/Share blocks", "true", Pattern::boolean(),
        "Whether congruent cells share their matrices. It changes only the cost."},
       {"Solver/Block memory", "automatic", automatic_or(Pattern::real(0, 1e6)),
        "The gigabytes of cell factors that a rank keeps. Those beyond it are formed twice in a "
        "solve. 'automatic' is a third of what the rest of a cycle leaves free."}});
}

ElementSettings ElementSettings::read(const Parameters &parameters, WeakForm form) {
  ElementSettings settings;
  settings.form = form;
  settings.norm = form == WeakForm::ultraweak ? parameters["Discretization/Test norm"].value
                                              : TestNorm::standard;
  // The norm is made later and from a copy, so its entries count as read from here on.
  for (const Declaration &declaration : TestNorms::get(settings.norm).declarations)
    parameters[declaration.path];
  settings.norm_entries = std::make_shared<const Parameters>(parameters);
  if ((form == WeakForm::ultraweak || form == WeakForm::primal || form == WeakForm::mixed) &&
      (settings.norm == TestNorm::graph || settings.norm == TestNorm::standard))
    settings.norm_weight = parameters["Discretization/Test norm weight"].real();
  settings.share_blocks = parameters["Solver/Share blocks"].boolean();
  if (const Entry memory = parameters["Solver/Block memory"]; memory.value != "automatic")
    settings.block_memory = 1e9 * memory.real();
  settings.local_conservation = parameters["Discretization/Local conservation"].boolean();
  if (settings.local_conservation)
    settings.constraint_weight = parameters["Discretization/Constraint weight"].real();
  return settings;
}

Formulation::Formulation(std::shared_ptr<const Equation> equation, const Problem &problem,
                         const ElementSettings &settings, NormStretch stretch)
    : equation(std::move(equation)), face_form(*this->equation),
      is_nonlinear(problem.survey.is_nonlinear), length(problem.length),
      body_length(std::min(length, problem.mesh.shortest_side())),
      least_test_scales(problem.survey.least_test_scales),
      unseen_slopes(unseen_slopes_of(problem, variables())), stretch(std::move(stretch)),
      least_field_scales(DenseVector::Zero(variables().n_fields())), settings(settings) {
  DPGSTAR_ASSERT(settings.norm_entries, "the element's settings were read from parameters");
  DPGSTAR_ASSERT(!this->stretch.is_set() ||
                     (this->stretch.fields.size() == variables().n_fields() &&
                      this->stretch.tests.size() == least_test_scales.size()),
                 "a stretch has a factor for each field and each test function");
  norm = TestNorms::get(this->stretch.is_decoupled ? TestNorm::standard : settings.norm)
             .make(*settings.norm_entries, problem.symbols, variables());
  // A stretch has the effect of a length scale that is long enough.
  const double longest = (problem.mesh.upper() - problem.mesh.lower()).maxCoeff();
  const bool is_replaced = this->stretch.is_set() && this->equation->stretch_replaces_norm_weight();
  norm_weight = settings.norm_weight *
                this->equation->norm_weight(is_replaced ? 1 : std::min(1.0, length / longest));
  if (this->stretch.is_set()) {
    least_test_scales.array() /= this->stretch.tests.array();
    // A field with a trace is as large in a stiff part as in the soft one around it.
    for (const InterfaceComponent &component : variables().interface_components)
      if (component.field >= 0)
        least_field_scales[component.field] = problem.survey.greatest_field_scales[component.field];
  }
  stiffness = problem.survey.greatest_test_scales.cwiseQuotient(least_test_scales).maxCoeff() *
              length / body_length;
  if (!norm->has_known_scales())
    stiffness = HUGE_VAL;
}

const Formulation &Formulation::in_region(int region) const {
  if (const auto own = settings.region_forms.find(region); own != settings.region_forms.end())
    for (const Formulation &other : others)
      if (other.settings.form == own->second)
        return other;
  return *this;
}

CellForm Formulation::form_at(const Positions &points, const Matrix &coefficients,
                              const Matrix &state) const {
  if (state.size() > 0 || coefficients.rows() > 1)
    return equation->cell_form_at(points, coefficients, length, state);
  if (last_form.adjoint.empty() || coefficients != last_coefficients) {
    last_form = equation->cell_form_at(points.col(0), coefficients, length, state);
    last_coefficients = coefficients;
  }
  return last_form;
}

double Formulation::value_scale(int test, double scale) const {
  const TestSpace space = variables().test_spaces[test];
  return space == TestSpace::l2     ? scale
         : space == TestSpace::hdiv ? norm_weight * scale
                                    : norm_weight * std::min(scale, least_test_scales[test]);
}

} // namespace dpgstar
