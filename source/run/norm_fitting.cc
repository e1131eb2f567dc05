#include "run/norm_fitting.h"

#include "base/text.h"
#include "discretization/field_transfer.h"
#include "error_bar/softest_mode.h"
#include "methods/cell_sizes.h"
#include "run/memory_check.h"
#include "spaces/spaces.h"

#include <dpgstar/base/errors.h>

#include <cmath>
#include <utility>

namespace dpgstar {
namespace {

/// For each test variable, the field whose loads it tests, or -1: their scales are reciprocal. That
/// is a field of its shape, and first of all one that it meets without a derivative.
std::vector<int> opposite_fields(const Problem &problem) {
  const Variables &variables = problem.variables();
  const Matrix direct =
      (problem.survey.lowest_at_rest.cwiseAbs() +
       problem.survey.highest_at_rest.cwiseAbs())(variables.value_jets(), Eigen::all);
  std::vector<int> opposite(variables.tests.size(), -1);
  for (const bool must_meet : {true, false})
    for (std::size_t t = 0; t < opposite.size(); ++t)
      for (int f = 0; f < static_cast<int>(variables.fields.size()) && opposite[t] < 0; ++f) {
        const Variable &test = variables.tests[t];
        const Variable &field = variables.fields[f];
        if (test.n_components == field.n_components &&
            std::count(opposite.begin(), opposite.end(), f) == 0 &&
            !(must_meet &&
              direct.block(test.first, field.first, test.n_components, field.n_components)
                  .isZero(0)))
          opposite[t] = f;
      }
  return opposite;
}

/// From a factor for each field.
NormStretch stretch_by(const Problem &problem, const DenseVector &factors) {
  const Variables &variables = problem.variables();
  NormStretch stretch{DenseVector(variables.n_fields()), DenseVector::Ones(variables.n_tests())};
  for (Index f = 0; f < factors.size(); ++f)
    stretch.fields.segment(variables.fields[f].first, variables.fields[f].n_components)
        .setConstant(factors[f]);
  const std::vector<int> opposite = opposite_fields(problem);
  for (std::size_t t = 0; t < opposite.size(); ++t)
    for (int test = 0; test < variables.n_tests() && opposite[t] >= 0; ++test)
      if (const int c = variables.value_index(test) - variables.tests[t].first;
          c >= 0 && c < variables.tests[t].n_components)
        stretch.tests[test] = factors[opposite[t]];
  return stretch;
}

/// A mode in fields without an opposite cannot be eased by a few scales. Such is the pressure in a
/// confined, nearly incompressible solid.
bool can_be_eased(const Problem &problem, const SoftestMode &mode) {
  double share = -1;
  for (const int field : opposite_fields(problem))
    share = field < 0 ? share : std::max(share, mode.shares[field]);
  return share < 0 || share > 0.1;
}

/// Powers of two, so that the last digits of a solve do not decide.
double rounded(double factor) {
  return std::exp2(std::max(0.0, std::round(std::log2(factor))));
}

/// A coarse mesh on which to find the softest mode.
template <int dim>
class Probe {
public:
  Probe(const NormFitting &fitting, MPI_Comm comm, int least_order)
      : fitting(fitting), mesh(fitting.problem.mesh, refinements(fitting),
                               std::max(least_order, affordable_order(fitting)), comm),
        spaces(mesh, fitting.problem) {}

  SoftestMode mode(const NormStretch &stretch) const {
    Formulation formulation = fitting.method.formulation(fitting.problem, stretch);
    const auto make_plain = [](Formulation &any) {
      any.settings.enrichment = std::max(any.settings.enrichment, 1);
      any.settings.local_conservation = false;
      any.settings.constraint_weight = 0;
    };
    make_plain(formulation);
    std::for_each(formulation.others.begin(), formulation.others.end(), make_plain);
    BlockStore store(formulation,
                     share_for_factors * spare_memory(fitting.memory_limit, mesh.cells().comm()));
    SolverSettings settings;
    settings.memory_limit = fitting.memory_limit;
    settings.tolerance = 1e-3;
    settings.is_rough = true;
    PhaseTimes untimed;
    LinearSystem system(fitting.problem, spaces.interfaces(), store, settings, untimed,
                        formulation.is_nonlinear
                            ? start_fields(spaces.interfaces(), fitting.problem, -1)
                            : CellFields());
    return softest_mode(system.discretization, system.solver,
                        arbitrary_fields(system.discretization));
  }

  static int affordable_order(const NormFitting &fitting) {
    const double unknowns =
        n_cells(fitting, refinements(fitting)) * fitting.problem.variables().n_fields();
    return dim == 2 && unknowns < 1000 ? 3 : unknowns < (dim == 2 ? 5000 : 1500) ? 2 : 1;
  }

private:
  static double n_cells(const NormFitting &fitting, int refinements) {
    return std::ldexp(fitting.problem.mesh.cells().size(), dim * refinements);
  }

  /// A few cells hold a smooth mode. Coefficients may need the run's own first mesh.
  static int refinements(const NormFitting &fitting) {
    const int wanted =
        fitting.problem.equation->has_constant_coefficients() ? 0 : fitting.initial_refinements;
    int count = 0;
    while (n_cells(fitting, count + 1) <= (count < wanted ? 256 : 16))
      ++count;
    return count;
  }

  const NormFitting &fitting;
  Mesh<dim> mesh;
  Spaces<dim> spaces;
};

/// Over many wavelengths a wave fades unless C is well below 1, and no coarse mesh can show it.
bool has_long_waves(const NormFitting &fitting) {
  constexpr double long_phase = 30;
  return fitting.waves.phase > long_phase;
}

/// An equation's own remedy for slender domains costs digits, and locks where it is strong.
bool is_overweighted(const NormFitting &fitting) {
  constexpr double least_weight = 1e-3;
  const Equation &equation = *fitting.problem.equation;
  return equation.stretch_replaces_norm_weight() &&
         fitting.method.formulation(fitting.problem, {}).norm_weight <
             least_weight * equation.norm_weight(1);
}

/// Keeps `norm` at the best so far.
template <int dim>
void fit(const NormFitting &fitting, MPI_Comm comm, FittedNorm &norm) {
  const Problem &problem = fitting.problem;
  std::optional<Probe<dim>> probe(std::in_place, fitting, comm, 1);
  norm.compliance = probe->mode({}).compliance;
  if (!fitting.is_free() ||
      (norm.serves() && !has_long_waves(fitting) && !is_overweighted(fitting)))
    return;

  // Order 1 locks.
  if (Probe<dim>::affordable_order(fitting) < 2)
    probe.emplace(fitting, comm, 2);
  DenseVector factors = DenseVector::Constant(
      static_cast<Index>(problem.variables().fields.size()),
      has_long_waves(fitting) ? rounded(std::sqrt(10 * fitting.waves.growth)) : 1);
  // On a mesh too coarse for a wave, the compliance also has what the test space cannot invert.
  const auto constant_of = [&](const SoftestMode &mode) {
    return fitting.waves.exist() ? 5 * mode.response : mode.compliance;
  };
  constexpr double least_gain = 1.3;
  constexpr double good_constant = 2;
  double before = HUGE_VAL;
  for (int step = 0; step < 8; ++step) {
    const NormStretch stretch = stretch_by(problem, factors);
    const SoftestMode mode = probe->mode(stretch);
    const double constant = constant_of(mode);
    if (!(constant < std::exchange(before, constant) / least_gain))
      break;
    norm = {stretch, mode.compliance};
    if (constant <= good_constant || !can_be_eased(problem, mode))
      break;
    // The solution operator is about C x x^T, with the shares x. This cuts each entry to 1.
    const DenseVector wanted = std::sqrt(constant) * mode.shares / mode.shares.maxCoeff();
    factors.array() *= wanted.unaryExpr(&rounded).array();
  }
}

bool has_foreign_norm(const NormFitting &fitting) {
  return fitting.method.has_test_norm() &&
         !fitting.method.formulation(fitting.problem, {}).norm->has_known_scales();
}

} // namespace

bool NormFitting::is_free() const {
  return method.element.norm == TestNorm::graph && method.element.norm_weight == 1 &&
         !problem.has_given_length;
}

template <int dim>
FittedNorm fit_norm(const NormFitting &fitting, MPI_Comm comm) {
  // Any multiple of a norm gives the same solution, so only known scales give the constant a
  // meaning.
  if (!fitting.method.has_test_norm() || has_foreign_norm(fitting))
    return {};
  FittedNorm norm{{}, 0};
  try {
    fit<dim>(fitting, comm, norm);
  } catch (const RunError &) { // The run's own solver may need less memory, or tells what is wrong.
  } catch (const InputError &) { // Its points may miss the one where a coefficient degenerates.
  }
  return norm;
}

template FittedNorm fit_norm<2>(const NormFitting &, MPI_Comm);
template FittedNorm fit_norm<3>(const NormFitting &, MPI_Comm);

std::optional<FittedNorm> norm_on_trial(const NormFitting &fitting) {
  const Problem &problem = fitting.problem;
  const Method &method = fitting.method;
  const ElementSettings &element = method.element;
  constexpr double few_classes = 256;
  if (!method.has_test_norm() || fitting.initial_refinements > 0 || problem.survey.is_nonlinear ||
      element.enrichment == 0 || element.local_conservation ||
      unshared_share(problem, element) * static_cast<double>(problem.mesh.cells().size()) <
          few_classes ||
      has_foreign_norm(fitting) || has_long_waves(fitting) || is_overweighted(fitting))
    return std::nullopt;
  // In 3D the graph norm's factors are most of a cycle. Only a run to a tolerance is free to choose
  // its discretization, and only the graph norm knows of waves and streams.
  FittedNorm norm;
  norm.stretch.is_decoupled = problem.dim() == 3 && method.task.has_tolerance &&
                              fitting.is_free() && !fitting.is_named && element.is_ultraweak() &&
                              !fitting.waves.may_hide_a_mode() &&
                              !problem.variables().has_tangential_traces();
  return norm;
}

std::string norm_note(const NormFitting &fitting, const FittedNorm &norm) {
  if (has_foreign_norm(fitting) && fitting.method.task.asks_for(Feature::goal_error_estimate))
    return "there is no ± under the test norm '" + fitting.method.element.norm +
           "'. Its margins were verified only for the library's own norms.";
  if (norm.compliance == 0)
    return "the test norm could not be tried on the coarse mesh, so it keeps the equation's "
           "scales.";
  if (norm.stretch.is_decoupled)
    return "the standard test norm serves this problem, and takes a fraction of the graph norm's "
           "work. Discretization/Test norm overrides that choice.";
  if (fitting.is_free() || !(norm.compliance > 100))
    return "";
  return "the test norm's scale is far too short for this problem, whose stability constant in it "
         "is at least " +
         formatted("%.0e", norm.compliance) +
         ". The solution may fade out until the mesh is very fine. " +
         (fitting.method.element.norm == TestNorm::graph
              ? "Without Length scale and Test norm weight, dpgstar chooses the scales."
              : "The ultraweak form with the graph norm chooses its own scales.");
}

} // namespace dpgstar
