#include "estimators/goal_assessment.h"

#include "condensed/zero_mean.h"
#include "estimators/data_doubt.h"
#include "estimators/geometry_doubt.h"
#include "estimators/layer_reflection.h"
#include "estimators/resolution.h"

#include <dpgstar/base/parallel.h>

#include <algorithm>

namespace dpgstar {
namespace {

bool has_any(const std::vector<bool> &flags, MPI_Comm comm) {
  return on_any_rank(std::count(flags.begin(), flags.end(), true) > 0, comm);
}

/// A residual that one order more leaves as it is does not come from the mesh's spaces. It is the
/// data's share in a mode that neither order can show.
bool is_the_same_residual(const SolvedPair &solved, const Discretization &enriched,
                          const Solution &better) {
  const double eta = global_norm(solved.eta, enriched.comm());
  const double after = global_norm(primal_indicators(enriched, better), enriched.comm());
  return std::abs(after - eta) < 0.01 * eta && eta > 1e-9 * field_norm(enriched, better.fields);
}

} // namespace

DenseVector doubt_of_data(const SolvedPair &solved, const Remainder *remainder) {
  const DenseVector doubts =
      data_doubt(solved.discretization, solved.density, solved.primal, solved.influence) +
      geometry_doubt(solved, remainder) + reflection_doubt(solved);
  return remainder != nullptr ? doubts + remainder->doubts : doubts;
}

GoalAssessment assessment_of(const SolvedPair &solved, const GoalError &error,
                             const Remainder *remainder, const DenseVector &of_data,
                             const Waves &waves) {
  const Discretization &discretization = solved.discretization;
  MPI_Comm comm = discretization.comm();
  const DenseVector of_layers = layer_doubt(waves, solved, error.gains);
  const DenseVector doubts = of_layers + of_data;
  GoalAssessment result{error.evidence, error.by_cell + doubts, error.stalled + doubts,
                        (doubts.array() > error.by_cell.array()).select(1, error.gains),
                        too_coarse_for(waves, discretization.cells())};
  result.evidence.is_estimated = discretization.formulation.norm->has_known_scales();
  result.evidence.doubt = global_sum(doubts.sum(), comm);
  if (!has_any(result.unresolved, comm))
    result.unresolved = too_coarse_for(solved, of_layers, error);
  if (!has_any(result.unresolved, comm))
    result.unresolved = too_coarse_for_spikes(solved, error);
  if (waves.peclet > 10 && !has_any(result.unresolved, comm))
    result.unresolved = at_open_inflow(solved, error.gains);
  // An integrand such as max(u - 1, 0) may live between the quadrature points.
  if (remainder != nullptr && !on_any_rank(!solved.density.point_cells.empty(), comm) &&
      remainder->magnitude == 0)
    result.unresolved.assign(result.unresolved.size(), true);
  result.evidence.is_resolved = !has_any(result.unresolved, comm);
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
  const bool tries_cg = !mode && !enriched.formulation.is_nonlinear &&
                        !enriched.formulation.settings.has_multipliers() &&
                        prefers_cg(enriched.formulation, enriched.space, settings);
  settings.cg_stalls = true;
  PhaseTimes untimed;
  SaddlePointSolver solver(enriched, settings, untimed);

  std::vector<Density> sharper;
  std::vector<DenseVector> of_data;
  std::vector<DualStart> starts;
  bool are_linear = true;
  for (const auto &[linear, tangent, solved] : goals) {
    sharper.push_back(linear.sharper_density(enriched));
    of_data.push_back(tangent == nullptr ? doubt_of_data(solved, nullptr) : DenseVector());
    starts.push_back({solved.dual, solved.goal,
                      dual_load(enriched, without_constants(enriched, linear.density(enriched)))});
    are_linear = are_linear && tangent == nullptr;
  }
  const auto weigh = [&](std::size_t g, const EnrichedSolutions &better) {
    return weigh_goal_error(goals[g].solved, enriched, better, better.duals[g], sharper[g]);
  };
  std::vector<GoalError> accepted;
  EnrichedSolver how{solver, tries_cg, {}};
  // What CG leaves looks like a residual that does not fall, and it depends on the ranks. So it
  // must neither widen the ± much nor decide which cells are refined.
  if (!steers_marking && are_linear)
    how.accepts_rough = [&](const EnrichedSolutions &rough) {
      for (std::size_t g = 0; g < goals.size(); ++g) {
        const GoalEvidence &found = accepted.emplace_back(weigh(g, rough)).evidence;
        const double seen = std::abs(found.estimate);
        if (!(found.unseen < seen &&
              found.stalled + global_sum(of_data[g].sum(), comm) < 0.03 * seen)) {
          accepted.clear();
          return false;
        }
      }
      return true;
    };
  EnrichedSolutions better =
      solve_enriched(discretization, goals.front().solved.primal, std::move(starts), enriched, how);
  // CG leaves a free constant as it comes.
  if (tries_cg)
    remove_mean(enriched, better.primal);
  use_better(better);

  std::vector<GoalAssessment> results;
  std::optional<std::vector<bool>> for_mode;
  for (std::size_t g = 0; g < goals.size(); ++g) {
    const auto &[linear, tangent, solved] = goals[g];
    GoalError error = accepted.empty() ? weigh(g, better) : accepted[g];
    std::optional<Remainder> remainder;
    if (tangent != nullptr) {
      const EnrichedDual &dual = better.duals[g];
      remainder = tangent->remainder(enriched, better.best());
      add_remainder(solved, *remainder, tangent->value(),
                    dual.goal - apply_trial_load(enriched, dual.load, better.best()), error);
      of_data[g] = doubt_of_data(solved, &*remainder);
    }
    GoalAssessment &result = results.emplace_back(
        assessment_of(solved, error, remainder ? &*remainder : nullptr, of_data[g], waves));
    if (mode && !has_any(result.unresolved, comm)) {
      if (!for_mode)
        for_mode = is_the_same_residual(solved, enriched, better.primal)
                       ? above_half_the_mean(mode->energies, comm)
                       : too_coarse_for(*mode, discretization, enriched, solver);
      result.unresolved = *for_mode;
    }
    result.evidence.is_resolved = !has_any(result.unresolved, comm);
  }
  return results;
}

} // namespace dpgstar
