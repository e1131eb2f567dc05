#include "solvers/enriched_solve.h"

#include "base/assertion.h"
#include "condensed/zero_mean.h"
#include "element/field_transfer.h"
#include "spaces/interface_transfer.h"

#include <dpgstar/base/errors.h>
#include <dpgstar/base/parallel.h>

#include <cmath>

namespace dpgstar {
namespace {

struct Loads {
  const Discretization &discretization;
  Load source;
  Load functional;
  CondensedLoad primal{discretization, source};
  CondensedLoad dual{discretization, functional};
};

/// False if CG stalls.
bool by_cg(const Loads &loads, const Matrix &starts, double goal, const EnrichedSolver &solver,
           EnrichedSolutions &result) {
  const Discretization &enriched = loads.discretization;
  const Preconditioner preconditioner(enriched);
  std::vector<ConjugateGradients::System> systems(2);
  systems[0].right_hand_side = loads.primal.right_hand_side();
  systems[1].right_hand_side = loads.dual.right_hand_side();
  systems[0].solution = starts.col(0);
  systems[1].solution = starts.col(1);
  ConjugateGradients cg(
      enriched,
      [&](DenseVector &residual, DenseVector &result) { preconditioner.apply(residual, result); },
      std::move(systems), false);

  // The goal is affine in the free dofs. Its gradient is minus the dual right-hand side, and the
  // dual solution is minus lambda.
  const double at_start = apply_trial_load(enriched, loads.functional, result.start);
  const auto corrected = [&] {
    return at_start - global_sum(cg[1].right_hand_side.dot(cg[0].solution - starts.col(0)) +
                                     cg[1].solution.dot(cg[0].residual),
                                 enriched.comm());
  };
  const auto uncertainty = [&] { return cg[0].residual_norm * cg[1].residual_norm; };
  const double floor = 1e-7 * uncertainty() + 1e-15 * std::abs(goal);
  const std::vector<double> first{cg[0].residual_norm, cg[1].residual_norm};
  const auto recover = [&] {
    result.primal = loads.primal.recover(cg[0].solution);
    result.dual = loads.dual.recover(cg[1].solution);
  };
  const auto has_goal = [&] {
    return result.doubt <= floor || (result.doubt <= 0.02 * std::abs(result.goal - goal) &&
                                     cg[0].residual_norm <= 0.1 * first[0]);
  };
  std::vector<double> values;
  const auto update_goal = [&] {
    result.goal = values.emplace_back(corrected());
    // A weak preconditioner makes the residuals look too small, and then the value still moves.
    const double earlier = values[2 * (values.size() - 1) / 3];
    result.doubt = std::max(uncertainty(), std::abs(result.goal - earlier) / 2);
  };
  for (update_goal(); !has_goal(); update_goal()) {
    if (values.size() > 200)
      return false;
    cg.step({0, 0});
  }
  if (solver.accepts_rough) {
    recover();
    if (solver.accepts_rough(result))
      return true;
  }
  while (values.size() <= 400 && cg.step({1e-6 * first[0], 1e-6 * first[1]}))
    update_goal();
  recover();
  return true;
}

/// A linearization leaves out a term that is as large as the goal's error, since both are of
/// second order. A second solve with the same matrix puts it back.
Solution second_step(const Loads &loads, const Solution &first, SaddlePointSolver &solver) {
  Load corrected = loads.source;
  corrected.tests =
      loads.discretization.map_batches([&](std::size_t b, const Batch &batch) -> Matrix {
        const std::shared_ptr<const CellFactors> factors = batch.blocks->factors();
        const Matrix no_interfaces = Matrix::Zero(factors->coupling.cols(), batch.size());
        const Matrix linearized =
            product(factors->gram.unpacked(), factors->whiten(first.fields[b], no_interfaces)) -
            batch.blocks->offset();
        return loads.source.tests[b] + linearized - batch.blocks->apply_form(first.fields[b]);
      });
  return solver.solve({&corrected})[0];
}

DenseVector change_of_prescribed_traces(const Discretization &enriched, const DenseVector &lifted) {
  const BoundaryValues &boundary = enriched.boundary;
  DenseVector change = DenseVector::Zero(lifted.size());
  enriched.space.for_each_segment([&](const InterfaceSpace::Block &block, int k, int first, int n) {
    if (block.cell < 0 || !enriched.variables().is_trace(k))
      return;
    for (int dof = first; dof < first + n; ++dof)
      if (boundary.is_prescribed(dof))
        change[dof] = boundary.values[dof] - lifted[dof];
  });
  enriched.space.exchange().update(change.data());
  return change;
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

EnrichedSolutions solve_enriched(const Discretization &discretization, const Solution &primal,
                                 const Solution &dual, double goal, const Discretization &enriched,
                                 const Density &enriched_density, const EnrichedSolver &solver) {
  DPGSTAR_ASSERT(&enriched.cells() == &discretization.cells() &&
                     (enriched.cells().n_owned() == 0 ||
                      enriched.space.order(0) == discretization.space.order(0) + 1),
                 "the enriched space has the same mesh, and one order more");
  const Loads loads{enriched, primal_load(enriched), dual_load(enriched, enriched_density)};
  Matrix starts = transfer_interfaces(
      enriched.space, unrefined(discretization.space, cell_dofs(discretization, {&primal, &dual})),
      2);
  EnrichedSolutions result;
  result.trace_change = change_of_prescribed_traces(enriched, starts.col(0));
  result.goal_load = loads.functional;
  const DenseVector level = modes_in(enriched, starts.col(0));
  for (Index k = 0; k < 2; ++k)
    starts.col(k) = free_part_of(enriched, starts.col(k));
  result.start = loads.primal.recover(starts.col(0));
  add_modes(enriched, level, result.start);
  try {
    if (solver.tries_cg && by_cg(loads, starts, goal, solver, result))
      return result;
  } catch (const RunError &) { // The direct solver will do, or tell why not.
  }

  std::vector<Solution> solutions = solver.direct.solve({&loads.source, &loads.functional});
  result.primal = std::move(solutions[0]);
  result.dual = std::move(solutions[1]);
  result.goal = apply_trial_load(enriched, loads.functional,
                                 enriched.formulation.is_nonlinear
                                     ? second_step(loads, result.primal, solver.direct)
                                     : result.primal);
  result.doubt = solver.direct.doubt() * std::abs(result.goal);
  return result;
}

} // namespace dpgstar
