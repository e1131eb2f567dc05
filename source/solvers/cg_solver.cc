#include "solvers/cg_solver.h"

#include <dpgstar/base/errors.h>

#include <algorithm>

namespace dpgstar {
namespace {

void converge(ConjugateGradients &cg, const std::vector<double> &wanted) {
  if (!cg.converge(wanted))
    throw RunError("CG stalled after " + std::to_string(cg[0].iterations) + " iterations.");
}

} // namespace

CgSolver::CgSolver(const SolverContext &context)
    : context(context), preconditioner(context.times.measure("preconditioner", [&] {
        return Preconditioner(context.discretization, context.settings.memory_limit);
      })) {}

ConjugateGradients CgSolver::start(const Matrix &right_hand_sides, const Matrix &guesses,
                                   bool with_load_norms) const {
  return {context.discretization,
          [this](DenseVector &residual, DenseVector &result) {
            preconditioner.apply(residual, result);
          },
          right_hand_sides, guesses, with_load_norms};
}

DenseVector CgSolver::apply_inverse(const DenseVector &right_hand_side) const {
  ConjugateGradients cg = start(right_hand_side, {});
  converge(cg, cg.targets(context.settings.tolerance));
  return cg[0].solution;
}

DenseVector CgSolver::apply_roughly(const DenseVector &right_hand_side) const {
  ConjugateGradients cg = start(right_hand_side, {});
  converge(cg, cg.targets(1e-3));
  return cg[0].solution;
}

CondensedSolutions CgSolver::solve(const CondensedLoads &loads) const {
  const SolverSettings &settings = context.settings;
  ConjugateGradients cg = start(loads.right_hand_sides, loads.guesses, !loads.cg_rule);
  if (loads.cg_rule)
    for (std::vector<double> targets; !(targets = loads.cg_rule(cg, loads)).empty();)
      cg.step(targets);
  else if (settings.step_limit > 0)
    cg.step_towards(settings.tolerance, settings.step_limit);
  else if (settings.is_rough)
    converge(cg, cg.targets(settings.tolerance));
  else
    converge_below_eta(cg, loads);
  return {cg.solutions()};
}

void CgSolver::converge_below_eta(ConjugateGradients &cg, const CondensedLoads &loads) const {
  double tolerance = context.settings.tolerance;
  for (bool is_settled = false; !is_settled;) {
    converge(cg, cg.targets(tolerance));
    is_settled = tighten(cg, loads.condensed[0], tolerance);
  }

  // The jumps of a DPG* solution are its residual in a stronger norm than CG's.
  constexpr double most_tightening = 1e-4;
  std::vector<double> wanted = cg.targets(tolerance);
  for (std::size_t k = 0; k < cg.size(); ++k)
    if (!loads.condensed[k].is_primal() && cg[k].residual_norm > 0)
      wanted[k] *= std::clamp(cg[k].residual_norm / preconditioner.local_norm(cg[k].residual),
                              most_tightening, 1.0);
  converge(cg, wanted);
  cg.project_jointly();
  context.report.iterations = cg[0].iterations;
}

/// On a fine mesh the tolerance alone would let CG's error into the indicators. So that error
/// must also be far below eta. The other loads, which have no eta, follow in proportion.
/// Returns false if eta was still mostly CG's error, and must be looked at again.
bool CgSolver::tighten(const ConjugateGradients &cg, const CondensedLoad &first,
                       double &tolerance) const {
  constexpr double round_off = 1e-15;
  constexpr double tolerance_without_eta = 1e-11;
  if (!first.is_primal() || cg[0].load_norm == 0) {
    tolerance = std::min(tolerance, tolerance_without_eta);
    return true;
  }
  const double eta = first.eta(cg[0].solution, cg[0].residual);
  tolerance = std::min(tolerance,
                       std::max(context.settings.share_of_eta * eta / cg[0].load_norm, round_off));
  return cg[0].residual_norm < 0.1 * eta || cg[0].residual_norm <= tolerance * cg[0].load_norm;
}

} // namespace dpgstar
