#include "solvers/enriched_solve.h"

#include "base/assertion.h"
#include "condensed/conjugate_gradients.h"
#include "condensed/zero_mean.h"
#include "discretization/field_transfer.h"
#include "discretization/wall_fluxes.h"
#include "spaces/interface_transfer.h"

#include <dpgstar/base/errors.h>
#include <dpgstar/base/parallel.h>

#include <algorithm>
#include <cmath>

namespace dpgstar {
namespace {

/// Follows one goal through CG, whose system 0 is the primal one.
class GoalInCg {
public:
  GoalInCg(const ConjugateGradients &cg, std::size_t k, const Discretization &enriched,
           const Solution &start, double lower_goal, EnrichedDual &result)
      : primal(cg[0]), dual(cg[k]), comm(enriched.comm()),
        at_start(apply_trial_load(enriched, result.load, start)), lower_goal(lower_goal),
        floor(1e-7 * uncertainty() + 1e-15 * std::abs(lower_goal)), result(result) {}

  void update(const DenseVector &start) {
    // The goal is affine in the free dofs. Its gradient is minus the dual right-hand side, and the
    // dual solution is minus lambda.
    result.goal = values.emplace_back(at_start -
                                      global_sum(dual.right_hand_side.dot(primal.solution - start) +
                                                     dual.solution.dot(primal.residual),
                                                 comm));
    // A weak preconditioner makes the residuals look too small, and then the value still moves.
    const double earlier = values[2 * (values.size() - 1) / 3];
    result.doubt = std::max(uncertainty(), std::abs(result.goal - earlier) / 2);
  }

  bool is_known(double first_residual) const {
    return result.doubt <= floor || (result.doubt <= 0.02 * std::abs(result.goal - lower_goal) &&
                                     primal.residual_norm <= 0.1 * first_residual);
  }

private:
  double uncertainty() const { return primal.residual_norm * dual.residual_norm; }

  const ConjugateGradients::System &primal;
  const ConjugateGradients::System &dual;
  MPI_Comm comm;
  double at_start;
  double lower_goal;
  double floor;
  EnrichedDual &result;
  std::vector<double> values;
};

/// A CgRule. It stops once the goals are known, if that result is good enough, and
/// else once the residuals are small.
class UntilGoalsAreKnown {
public:
  /// `start` has the free dofs of the first guess, and `level` its free modes.
  UntilGoalsAreKnown(const Discretization &enriched, DenseVector start, DenseVector level,
                     const std::vector<DualStart> &lower, const AcceptsRough &accepts_rough,
                     EnrichedSolutions &result)
      : enriched(enriched), start(std::move(start)), level(std::move(level)), lower(lower),
        accepts_rough(accepts_rough), result(result) {}

  /// Whether CG has come to its end, and the result has the goals.
  bool has_ended = false;

  std::vector<double> operator()(const ConjugateGradients &cg, const CondensedLoads &loads) {
    if (n_calls++ == 0)
      begin(cg, loads.condensed[0]);
    for (GoalInCg &goal : goals)
      goal.update(start);
    if (!has_goals) {
      has_goals = std::all_of(goals.begin(), goals.end(),
                              [&](const GoalInCg &goal) { return goal.is_known(first_residual); });
      if (!has_goals && n_calls > most_steps_to_goals)
        throw RunError("CG stalled before it had the goals.");
      if (!has_goals)
        return std::vector<double>(cg.size());
      has_ended = accepts(cg, loads);
      if (is_within_tolerance())
        for (double &target : targets)
          target *= last_reduction / reduction;
    }
    for (std::size_t k = 0; k < cg.size() && n_calls <= most_steps && !has_ended; ++k)
      if (cg[k].residual_norm > targets[k])
        return targets;
    has_ended = true;
    return {};
  }

private:
  static constexpr int most_steps_to_goals = 200;
  static constexpr int most_steps = 400;
  /// Of the first residuals, which are about as large as the errors that the estimate is after.
  static constexpr double reduction = 1e-6;
  /// A cycle that is as a rule the last marks no cells, and its ± needs only the size of eta.
  static constexpr double last_reduction = 1e-3;

  bool is_within_tolerance() const {
    for (std::size_t g = 0; g < lower.size(); ++g)
      if (!(std::abs(result.duals[g].goal - lower[g].goal) < lower[g].allowed))
        return false;
    return true;
  }

  bool accepts(const ConjugateGradients &cg, const CondensedLoads &loads) {
    if (!accepts_rough)
      return false;
    std::vector<Solution> rough = loads.recover(cg.solutions()).solutions;
    for (std::size_t k = 0; k < cg.size(); ++k)
      (k == 0 ? result.primal : result.duals[k - 1].solution) = std::move(rough[k]);
    return accepts_rough(result);
  }

  void begin(const ConjugateGradients &cg, const CondensedLoad &primal) {
    Solution guess = primal.recover_fields(start);
    add_modes(enriched, level, guess);
    for (std::size_t g = 0; g < lower.size(); ++g)
      goals.emplace_back(cg, g + 1, enriched, guess, lower[g].goal, result.duals[g]);
    first_residual = cg[0].residual_norm;
    for (std::size_t k = 0; k < cg.size(); ++k)
      targets.push_back(reduction * cg[k].residual_norm);
  }

  const Discretization &enriched;
  DenseVector start;
  DenseVector level;
  const std::vector<DualStart> &lower;
  const AcceptsRough &accepts_rough;
  EnrichedSolutions &result;
  std::vector<GoalInCg> goals;
  std::vector<double> targets;
  double first_residual = 0;
  int n_calls = 0;
  bool has_goals = false;
};

/// A linearization leaves out a term that is as large as the goal's error, since both are of
/// second order. A second solve with the same matrix puts it back.
Solution second_step(const Discretization &enriched, const Load &source, const Solution &first,
                     SaddlePointSolver &solver) {
  Load corrected = source;
  const DenseVector fluxes = law_remainders(enriched, first.interfaces);
  corrected.tests = enriched.map_batches([&](std::size_t b, const Batch &batch) -> Matrix {
    const Matrix linearized =
        batch.blocks->factors()->form(first.fields[b], -enriched.gather(batch, fluxes.data())) -
        batch.blocks->offset();
    // On a coarse mesh a law such as exp(u) may overflow. The estimate is then merely huge.
    constexpr double huge = 1e100;
    const Matrix form = batch.blocks->apply_form(first.fields[b]);
    return source.tests[b] + linearized - Matrix((form.array().abs() < huge).select(form, huge));
  });
  Solution second = solver.solve({&corrected})[0];
  second.interfaces += fluxes;
  return second;
}

DenseVector change_of_prescribed_traces(const Discretization &enriched, const DenseVector &lifted) {
  const BoundaryValues &boundary = enriched.boundary;
  DenseVector change = DenseVector::Zero(lifted.size());
  enriched.space.for_each_segment([&](const InterfaceSpace::Block &block, int k, int first, int n) {
    if (block.cell < 0 || enriched.variables().is_flux(k))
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

bool suits_few_steps(const Discretization &enriched, const SolverSettings &settings) {
  // The others need further solves with the same matrix, or accurate ones.
  return !enriched.formulation.is_nonlinear && !enriched.formulation.settings.has_multipliers() &&
         !settings.constraints;
}

EnrichedSolutions solve_enriched(const Discretization &discretization, const Solution &primal,
                                 std::vector<DualStart> goals, const Discretization &enriched,
                                 SaddlePointSolver &solver, const AcceptsRough &accepts_rough) {
  DPGSTAR_ASSERT(&enriched.cells() == &discretization.cells() &&
                     (enriched.cells().n_owned() == 0 ||
                      enriched.space.order(0) == discretization.space.order(0) + 1),
                 "the enriched space has the same mesh, and one order more");
  const Load source = primal_load(enriched);
  EnrichedSolutions result;
  std::vector<const Solution *> lower{&primal};
  for (DualStart &goal : goals) {
    lower.push_back(&goal.dual);
    result.duals.push_back({{}, std::move(goal.enriched_load)});
  }
  std::vector<Inheritance> sources =
      unrefined(discretization.space, cell_dofs(discretization, lower));
  for (int c = 0; c < discretization.cells().n_owned(); ++c)
    sources[c].old_order = discretization.space.layout(c).order();
  Matrix starts = transfer_interfaces(enriched.space, sources, static_cast<int>(lower.size()));
  result.trace_change = change_of_prescribed_traces(enriched, starts.col(0));
  const DenseVector level = modes_in(enriched, starts.col(0));
  for (Index k = 0; k < starts.cols(); ++k)
    starts.col(k) = free_part_of(enriched, starts.col(k));

  // What the lower order is in the new factors is taken while the solver has those at hand.
  Solution lifted{starts.col(0), raised_fields(discretization, primal.fields, enriched), {}};
  add_modes(enriched, -level, lifted);
  lifted.interfaces = starts.col(0);
  enriched.space.exchange().update(lifted.interfaces.data());
  lifted.interfaces += enriched.boundary.values;
  result.lower_residual.resize(enriched.batches().size());
  for (EnrichedDual &dual : result.duals)
    dual.of_lower.resize(enriched.batches().size());
  const auto take_lower = [&](std::size_t b, const Batch &batch, const CondensedLoad &load) {
    const Matrix dofs = enriched.gather(batch, lifted.interfaces.data());
    result.lower_residual[b] = load.whitened_residual(
        b, batch.reference().conforming ? load.interior(b, dofs) : lifted.fields[b],
        dofs - enriched.gather(batch, result.trace_change.data()));
    for (std::size_t g = 0; g < goals.size(); ++g)
      result.duals[g].of_lower[b] = batch.blocks->factors()->gram.transposed_times(
          raised_tests(batch, discretization, goals[g].coefficients));
  };

  std::vector<const Load *> all{&source};
  for (const EnrichedDual &dual : result.duals)
    all.push_back(&dual.load);
  UntilGoalsAreKnown rule(enriched, starts.col(0), level, goals, accepts_rough, result);
  std::vector<Solution> solutions = solver.solve(all, starts, std::ref(rule), take_lower);
  result.primal = std::move(solutions[0]);
  if (enriched.formulation.is_nonlinear)
    result.corrected = second_step(enriched, source, result.primal, solver);
  for (std::size_t g = 0; g < goals.size(); ++g) {
    EnrichedDual &dual = result.duals[g];
    dual.solution = std::move(solutions[g + 1]);
    if (rule.has_ended)
      continue;
    dual.goal = apply_trial_load(enriched, dual.load, result.best());
    dual.doubt = solver.doubt() * std::abs(dual.goal);
  }
  return result;
}

} // namespace dpgstar
