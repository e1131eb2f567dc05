#include "run/cycle.h"

#include "adaptivity/smoothness.h"
#include "base/assertion.h"
#include "error_bar/resolution.h"
#include "estimators/residual_centres.h"

#include <algorithm>

namespace dpgstar {
namespace {

/// Returns GoalAssessment::gains, for each cell that of the goal which it harms most. The influence
/// function becomes that of the goal with the largest share.
DenseVector merge_goals(const std::vector<double> &shares, CycleResults &results) {
  if (results.goals.empty())
    return {};
  MPI_Comm comm = results.discretization().comm();
  Indicators &merged = results.indicators;
  GoalResults &first =
      results.goals[std::max_element(shares.begin(), shares.end()) - shares.begin()];
  results.test_function = std::move(first.influence);
  merged.dual = first.dual_indicators;
  DenseVector gains;
  if (first.assessment) {
    merged.goal_error = first.assessment->by_cell;
    gains = first.assessment->gains;
  }
  if (std::count_if(shares.begin(), shares.end(), [](double share) { return share > 0; }) == 1)
    return gains;

  // Goals have units of their own, so each is first scaled to a total of 1.
  const auto scaled = [](const DenseVector &values, double total, double share) -> DenseVector {
    return values * (total > 0 ? share / total : 0);
  };
  merged.dual.setZero();
  merged.goal_error.setZero();
  DenseVector largest = merged.goal_error;
  for (std::size_t g = 0; g < shares.size(); ++g) {
    if (shares[g] == 0)
      continue;
    const GoalResults &goal = results.goals[g];
    const DenseVector &dual = goal.dual_indicators;
    merged.dual += scaled(dual, global_norm(dual, comm), shares[g]).cwiseAbs2();
    if (!goal.assessment)
      continue;
    const DenseVector &own = goal.assessment->by_cell;
    const DenseVector errors = scaled(own, global_sum(own.sum(), comm), shares[g]);
    merged.goal_error += errors;
    if (gains.size() > 0)
      gains = (errors.array() > largest.array()).select(goal.assessment->gains, gains);
    largest = largest.cwiseMax(errors);
  }
  merged.dual = merged.dual.cwiseSqrt();
  return gains;
}

DenseVector decay(const Method &method, const RefinementManager &refinement,
                  const CycleResults &results) {
  const CellTable &table = results.discretization().cells();
  DenseVector own = legendre_decay(table, method.fields(results));
  if (!refinement.uses_dual())
    return own;
  // The goal's error is a product of two, so a higher order gains the product of the decays.
  return own.cwiseProduct(legendre_decay(table, method.influence(results).value())).cwiseSqrt();
}

std::vector<Directions> directions_from_blocks(const Method &method, const CycleResults &results,
                                               const std::vector<bool> &is_wanted) {
  const CellTable &table = results.discretization().cells();
  const std::optional<PiecewisePolynomial> own =
      results.better_fields ? std::nullopt : std::optional(method.fields(results));
  const PiecewisePolynomial &fields = own ? *own : results.better_fields.value();
  const Positions centres = residual_centres(results.discretization(), results.solution, is_wanted);
  std::vector<Directions> directions(table.n_owned());
  for (int c = 0; c < table.n_owned(); ++c)
    if (is_wanted[c])
      directions[c] = {highest_degree_energies(table.dim, fields, c), centres.col(c)};
  return directions;
}

} // namespace

void complete_indicators(const Method &method, const RefinementManager &refinement,
                         const Waves &waves, const std::vector<double> &shares,
                         CycleResults &results) {
  const DenseVector gains = merge_goals(shares, results);
  const CellTable &table = results.discretization().cells();
  Indicators &indicators = results.indicators;
  DPGSTAR_ASSERT(indicators.primal.size() == table.n_owned(),
                 "a method gives an indicator per cell");
  DPGSTAR_ASSERT(!refinement.uses_dual() || indicators.dual.size() == table.n_owned(),
                 "a method that offers goal-oriented marking gives dual indicators");
  indicators.comm = table.comm();
  for (int c = 0; c < table.n_owned(); ++c)
    indicators.cells.push_back(table.info(c));
  indicators.eta = global_norm(indicators.primal, table.comm());
  indicators.eta_dual = global_norm(indicators.dual, table.comm());
  const bool has_gains =
      refinement.uses_goal_error() && !method.task.asks_for(Feature::guaranteed_bound);
  if (refinement.uses_decay())
    indicators.decay =
        beyond_waves(waves, table, has_gains ? gains : decay(method, refinement, results));
}

std::vector<Directions> directions_of(const Method &method, const Waves &waves,
                                      const CycleResults &results,
                                      const std::vector<CellChange> &changes) {
  const CellTable &table = results.discretization().cells();
  std::vector<bool> may_be_cut(table.n_owned());
  // Round-off has no direction, and the ± needs a cell to be short against a wave along all axes.
  for (int c = 0; c < table.n_owned(); ++c)
    may_be_cut[c] = changes[c].split && results.indicators.primal[c] > 0 &&
                    waves.phase_over(table, c) <= table.cells[c].orders.lowest();
  std::vector<Directions> directions = results.directions
                                           ? *results.directions
                                           : directions_from_blocks(method, results, may_be_cut);
  for (int c = 0; c < table.n_owned(); ++c)
    if (may_be_cut[c])
      directions[c].may_hold_layer = waves.layers_over(table, c) > 2 * table.cells[c].order;
    else
      directions[c] = {};
  // An axis is rough only if it would be so at the order of the others.
  for (int c = 0; c < table.n_owned(); ++c)
    for (int axis = 0; axis < table.dim; ++axis)
      directions[c].energies[axis] *=
          std::pow(gain_of_an_order, table.cells[c].order - table.cells[c].orders[axis]);
  // The fields do not show where a law's kink or peak lies that their quadrature misses.
  for (const GoalResults &goal : results.goals)
    for (Index c = 0; goal.assessment && c < goal.assessment->of_laws.cols(); ++c)
      if (const Position own = goal.assessment->of_laws.col(c);
          changes[c].split && own.sum() > goal.assessment->by_cell[c] / 2)
        directions[c] = {own, Position::Zero(), true};
  return directions;
}

std::optional<std::vector<AxisOrders>>
raised_by_axis(const Waves &waves, const CycleResults &results, const std::vector<bool> &required) {
  if (!results.axis_needs)
    return std::nullopt;
  const CellTable &table = results.discretization().cells();
  // While the quadrature misses a law's kink or peak, it disturbs the solution along all axes.
  for (const GoalResults &goal : results.goals)
    if (goal.assessment &&
        global_sum(100 * goal.assessment->of_laws.sum() - goal.assessment->by_cell.sum(),
                   table.comm()) > 0)
      return std::nullopt;
  std::vector<AxisOrders> raised;
  for (int c = 0; c < table.n_owned(); ++c) {
    // The solution does not show what a check of the ± misses, nor what rough data or a wave need.
    const bool is_unseen =
        (!required.empty() && required[c]) ||
        waves.phase_over(table, c) > table.cells[c].orders.lowest() ||
        std::any_of(results.goals.begin(), results.goals.end(), [&](const GoalResults &goal) {
          return goal.assessment && goal.assessment->doubts[c] > goal.assessment->by_cell[c] / 2;
        });
    raised.push_back(raised_orders(table.dim, table.cells[c].orders,
                                   is_unseen ? AxisNeeds() : (*results.axis_needs)[c]));
  }
  return raised;
}

GoalEvidence evidence_in(const CycleResults &results, std::size_t goal, double value) {
  if (!results.goals.empty() && results.goals[goal].assessment)
    return results.goals[goal].assessment->evidence;
  GoalEvidence evidence{value};
  evidence.is_estimated = false;
  evidence.noise = results.system->solver.doubt() * std::abs(evidence.value);
  const Indicators &of = results.indicators;
  const DenseVector &dual = results.goals.empty() ? of.dual : results.goals[goal].dual_indicators;
  locate_largest(results.discretization(),
                 dual.size() > 0 ? DenseVector(of.primal.cwiseProduct(dual)) : of.primal, evidence);
  return evidence;
}

} // namespace dpgstar
