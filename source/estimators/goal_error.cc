#include "estimators/goal_error.h"

#include "element/field_transfer.h"
#include "solvers/conjugate_gradients.h"
#include "solvers/preconditioner.h"
#include "spaces/interface_transfer.h"

#include <dpgstar/base/errors.h>
#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

/// Empty if CG stalls.
std::optional<double> by_cg(const Discretization &enriched, const Load &primal_load,
                            const Load &goal_load, const Matrix &guesses, double goal_value) {
  const CondensedLoad primal(enriched, primal_load);
  const Preconditioner preconditioner(enriched);
  std::vector<ConjugateGradients::System> systems(2);
  systems[0].right_hand_side = primal.right_hand_side();
  systems[1].right_hand_side = CondensedLoad(enriched, goal_load).right_hand_side();
  systems[0].solution = guesses.col(0);
  systems[1].solution = guesses.col(1);
  ConjugateGradients cg(
      enriched,
      [&](DenseVector &residual, DenseVector &result) { preconditioner.apply(residual, result); },
      std::move(systems), false);

  // The goal is affine in the free dofs. Its gradient is minus the dual right-hand side, and the
  // dual solution is minus lambda.
  const DenseVector start = cg[0].solution;
  const double at_start = apply_trial_load(enriched, goal_load, primal.recover(start));
  const auto corrected = [&] {
    return at_start - global_sum(cg[1].right_hand_side.dot(cg[0].solution - start) +
                                     cg[1].solution.dot(cg[0].residual),
                                 enriched.comm());
  };
  const auto uncertainty = [&] { return cg[0].residual_norm * cg[1].residual_norm; };
  const double floor = 1e-7 * uncertainty() + 1e-15 * std::abs(goal_value);
  constexpr double share = 0.02;
  for (int step = 0; step < 200; ++step) {
    const double value = corrected();
    if (uncertainty() <= std::max(share * std::abs(value - goal_value), floor))
      return value;
    cg.step({0, 0});
  }
  return std::nullopt;
}

/// The linearization leaves out a term that is as large as the goal's error, since both are of
/// second order. A second solve with the same matrix puts it back.
double by_two_steps(const Discretization &enriched, const Load &source, const Load &functional,
                    const SolverSettings &settings) {
  PhaseTimes untimed;
  SaddlePointSolver solver(enriched, settings, untimed);
  const Solution first = solver.solve({&source})[0];
  Load residual = source;
  residual.tests = enriched.map_batches([&](std::size_t b, const Batch &batch) -> Matrix {
    return source.tests[b] - batch.blocks->offset() - batch.blocks->apply_form(first.fields[b]);
  });
  Solution second = solver.solve({&residual}, first.interfaces)[0];
  for (std::size_t b = 0; b < second.fields.size(); ++b)
    second.fields[b] += first.fields[b];
  return apply_trial_load(enriched, functional, second);
}

} // namespace

std::vector<DenseVector> cell_dofs(const Discretization &discretization,
                                   const std::vector<const Solution *> &solutions) {
  std::vector<DenseVector> dofs(discretization.cells().n_owned());
  for (int c = 0; c < discretization.cells().n_owned(); ++c) {
    const Index size = discretization.space.layout(c).size();
    dofs[c].resize(size * static_cast<Index>(solutions.size()));
    for (std::size_t k = 0; k < solutions.size(); ++k)
      discretization.space.gather(c, solutions[k]->interfaces.data(),
                                  &dofs[c][size * static_cast<Index>(k)]);
  }
  return dofs;
}

double enriched_goal(const Discretization &discretization, const Solution &primal,
                     const Solution &dual, double goal_value, const Discretization &enriched,
                     const Density &enriched_density, const SolverSettings &settings) {
  const Load source = primal_load(enriched);
  const Load functional = dual_load(enriched, enriched_density);
  if (enriched.formulation.is_nonlinear)
    return by_two_steps(enriched, source, functional, settings);
  const std::vector<Inheritance> sources =
      unrefined(discretization.space, cell_dofs(discretization, {&primal, &dual}));
  try {
    if (const std::optional<double> value =
            !suits_cg(enriched.formulation, settings) ||
                    enriched.formulation.settings.has_multipliers()
                ? std::nullopt
                : by_cg(enriched, source, functional,
                        transfer_interfaces(enriched.space, sources, 2), goal_value))
      return *value;
  } catch (const RunError &) { // The direct solver will do, or tell why not.
  }
  SolverSettings factorizing = settings;
  factorizing.type = settings.type == SolverType::qr ? SolverType::qr : SolverType::direct;
  PhaseTimes untimed;
  return apply_trial_load(enriched, functional,
                          SaddlePointSolver(enriched, factorizing, untimed).solve({&source})[0]);
}

} // namespace dpgstar
