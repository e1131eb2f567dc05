#include "error_bar/goal_assessment.h"

#include "condensed/zero_mean.h"
#include "error_bar/absorber_reflection.h"
#include "error_bar/data_doubt.h"
#include "error_bar/geometry_doubt.h"
#include "error_bar/law_doubt.h"
#include "error_bar/regularization_doubt.h"
#include "error_bar/resolution.h"

#include <dpgstar/base/parallel.h>

#include <algorithm>

namespace dpgstar {
namespace {

/// A residual that one order more leaves as it is does not come from the mesh's spaces. It is the
/// data's share in a mode that neither order can show.
bool is_the_same_residual(const SolvedPair &solved, const Discretization &enriched,
                          const Solution &better) {
  const double eta = global_norm(solved.eta, enriched.comm());
  const double after = global_norm(primal_indicators(enriched, better), enriched.comm());
  return std::abs(after - eta) < 0.01 * eta && eta > 1e-9 * field_norm(enriched, better.fields);
}

void add_doubt_of_model(const SolvedPair &solved, const Remainder *remainder,
                        GoalEvidence &evidence) {
  MPI_Comm comm = solved.discretization.comm();
  const DenseVector of_shape = shape_doubt(solved, remainder);
  const DenseVector changes = regularization_changes(solved);
  evidence.of_model =
      global_sum(of_shape.sum(), comm) + 2 * std::abs(global_sum(changes.sum(), comm));
  GoalEvidence largest;
  locate_largest(solved.discretization, of_shape + changes.cwiseAbs(), largest);
  evidence.model_place = largest.place;
}

} // namespace

void GoalAssessment::check(const char *subject, const std::function<CellFlags()> &cells,
                           MPI_Comm comm) {
  if (!evidence.is_resolved)
    return;
  unresolved = cells();
  evidence.is_resolved =
      !on_any_rank(std::count(unresolved.begin(), unresolved.end(), true) > 0, comm);
  evidence.unresolved = subject;
}

Inconsistency inconsistency_of(const SolvedPair &solved, const Remainder *remainder) {
  Inconsistency found{
      data_doubt(solved.discretization, solved.density, solved.primal, solved.influence) +
          geometry_doubt(solved, remainder) + reflection_doubt(solved),
      law_doubt(solved.discretization, solved.primal, solved.influence)};
  found.by_cell += found.of_laws.colwise().sum();
  if (remainder != nullptr)
    found.by_cell += remainder->doubts;
  return found;
}

GoalAssessment assessment_of(const SolvedPair &solved, const GoalError &error,
                             const Remainder *remainder, const Inconsistency &of_data,
                             const Waves &waves) {
  const Discretization &discretization = solved.discretization;
  MPI_Comm comm = discretization.comm();
  const DenseVector of_layers = layer_doubt(waves, solved, error.gains);
  const DenseVector doubts = of_layers + of_data.by_cell;
  GoalAssessment result{error.evidence, error.by_cell + doubts, error.stalled + doubts,
                        (doubts.array() > error.by_cell.array()).select(1, error.gains)};
  result.of_laws = of_data.of_laws;
  result.evidence.is_estimated = discretization.formulation.norm->has_known_scales();
  result.evidence.doubt = global_sum(doubts.sum(), comm);
  result.evidence.noise += rounding_of_cuts(solved);
  add_doubt_of_model(solved, remainder, result.evidence);
  for (const ResolutionCheck &each : resolution_checks())
    result.check(
        each.subject,
        [&] {
          return each.cells({solved, error, waves, remainder, of_layers});
        },
        comm);
  return result;
}

std::vector<GoalAssessment>
assess_goals(const std::vector<SolvedGoal> &goals, const Discretization &enriched,
             const Waves &waves, const std::optional<SoftestMode> &mode, SolverSettings settings,
             bool steers_marking,
             const std::function<void(const EnrichedSolutions &)> &use_better) {
  const Discretization &discretization = goals.front().solved.discretization;
  MPI_Comm comm = discretization.comm();
  // The user's choice of the normal equations, or of CG, does not bind the estimate.
  if (settings.type != SolverType::qr)
    settings.type = SolverType::automatic;
  settings.cg_stalls = settings.cg_stalls || mode || !suits_few_steps(enriched, settings);
  PhaseTimes untimed;
  SaddlePointSolver solver(enriched, settings, untimed);

  std::vector<Density> sharper;
  std::vector<Inconsistency> of_data;
  std::vector<DualStart> starts;
  bool are_linear = true;
  for (const auto &[linear, tangent, solved, allowed] : goals) {
    sharper.push_back(linear.sharper_density(enriched));
    of_data.push_back(tangent == nullptr ? inconsistency_of(solved, nullptr) : Inconsistency());
    starts.push_back({solved.dual, solved.coefficients, solved.goal,
                      dual_load(enriched, without_constants(enriched, linear.density(enriched))),
                      allowed});
    are_linear = are_linear && tangent == nullptr;
  }
  const auto weigh = [&](std::size_t g, const EnrichedSolutions &better) {
    return weigh_goal_error(goals[g].solved, enriched, better, better.duals[g], sharper[g]);
  };
  std::vector<GoalError> accepted;
  AcceptsRough accepts_rough;
  // What CG leaves looks like a residual that does not fall, and it depends on the ranks. So it
  // must neither widen the ± much nor decide which cells are refined.
  if (!steers_marking && are_linear)
    accepts_rough = [&](const EnrichedSolutions &rough) {
      for (std::size_t g = 0; g < goals.size(); ++g) {
        const GoalEvidence &found = accepted.emplace_back(weigh(g, rough)).evidence;
        const double seen = std::abs(found.estimate);
        if (!(found.unseen < seen &&
              found.stalled + global_sum(of_data[g].by_cell.sum(), comm) < 0.03 * seen)) {
          accepted.clear();
          return false;
        }
      }
      return true;
    };
  EnrichedSolutions better = solve_enriched(discretization, goals.front().solved.primal,
                                            std::move(starts), enriched, solver, accepts_rough);
  use_better(better);

  std::vector<GoalAssessment> results;
  std::optional<std::vector<bool>> for_mode;
  for (std::size_t g = 0; g < goals.size(); ++g) {
    const auto &[linear, tangent, solved, allowed] = goals[g];
    GoalError error = accepted.empty() ? weigh(g, better) : accepted[g];
    std::optional<Remainder> remainder;
    if (tangent != nullptr) {
      const EnrichedDual &dual = better.duals[g];
      remainder = tangent->remainder(enriched, better.best());
      add_remainder(solved, *remainder, tangent->value(),
                    dual.goal - apply_trial_load(enriched, dual.load, better.best()), error);
      of_data[g] = inconsistency_of(solved, &*remainder);
    }
    GoalAssessment &result = results.emplace_back(
        assessment_of(solved, error, remainder ? &*remainder : nullptr, of_data[g], waves));
    const auto stiff_cells = [&] {
      if (!for_mode)
        for_mode = is_the_same_residual(solved, enriched, better.primal)
                       ? above_half_the_mean(mode->energies, comm)
                       : too_coarse_for(*mode, discretization, enriched, solver);
      return *for_mode;
    };
    if (mode)
      result.check("the problem's softest mode", stiff_cells, comm);
  }
  return results;
}

} // namespace dpgstar
