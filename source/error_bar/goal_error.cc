#include "error_bar/goal_error.h"

#include "base/assertion.h"
#include "element/evaluation.h"

#include <dpgstar/base/parallel.h>

#include <cmath>

namespace dpgstar {
namespace {

/// How many times its share of the estimate is still left in a cell whose residual fell by `ratio`.
/// The orders beyond are taken to gain alike, which makes a geometric series.
double tail(double ratio) {
  const double q = std::min(ratio, 0.97);
  return q / (1 - q);
}

/// What the solvers and round-off may have done to the goal.
double noise_of(const SolvedBlocks &solved) {
  const Discretization &discretization = solved.discretization;
  // The residual against the influence function, the terms that make it, and those of the goal.
  DenseVector sums = DenseVector::Zero(3);
  discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
    const Matrix &influence = solved.dual.whitened[b];
    const Matrix dofs = discretization.gather(batch, solved.primal.interfaces.data()).cwiseAbs();
    sums[0] += without_multipliers(discretization, batch, solved.primal.whitened[b])
                   .cwiseProduct(influence)
                   .sum();
    sums[1] += product(batch.blocks->condensation().on_interfaces.absolute(), dofs)
                   .cwiseProduct(solved.coefficients[b].cwiseAbs())
                   .sum();
    if (const Matrix &weights = part_of(solved.goal_load.fields, b); weights.size() > 0)
      sums[2] += weights.cwiseProduct(solved.primal.fields[b]).cwiseAbs().sum();
    if (const Matrix &weights = part_of(solved.goal_load.interfaces, b); weights.size() > 0)
      sums[2] += weights.cwiseAbs().cwiseProduct(dofs).sum();
  });
  sums = global_sum(sums, discretization.comm());
  sums[0] += solved.primal.misfits.dot(solved.dual.misfits);
  return 2 * std::abs(sums[0]) + 10 * solved.solver.epsilon() * (sums[1] + sums[2]) +
         solved.solver.doubt() * sums[2];
}

/// The estimate, cell by cell.
struct Shares {
  /// b(u+ - u_h, v+ - v_h), and the same sum without cancellation.
  DenseVector inner;
  DenseVector inner_size;
  /// From the change in the prescribed traces.
  DenseVector boundary;
};

Shares cell_shares(const Discretization &enriched, const EnrichedSolutions &better,
                   const EnrichedDual &dual) {
  const DenseVector zeros = DenseVector::Zero(enriched.cells().n_owned());
  Shares shares{zeros, zeros, zeros};
  enriched.for_each_batch([&](std::size_t b, const Batch &batch) {
    if (const Matrix traces = enriched.gather(batch, better.trace_change.data());
        !traces.isZero(0)) {
      Matrix weights = -transposed_product(batch.blocks->condensation().on_interfaces,
                                           test_function(dual.solution, b, batch));
      if (const Matrix own = trial_load(dual.load, b, batch).interfaces; own.size() > 0)
        weights += own;
      shares.boundary(batch.cells) = weights.cwiseProduct(traces).colwise().sum();
    }
    const Matrix terms =
        without_multipliers(enriched, batch, better.lower_residual[b] - better.primal.whitened[b])
            .cwiseProduct(dual.solution.whitened[b] - dual.of_lower[b]);
    shares.inner(batch.cells) = terms.colwise().sum();
    shares.inner_size(batch.cells) = terms.cwiseAbs().colwise().sum();
  });
  return shares;
}

/// On each cell, the goal of the fields' next degree. Under the graph norm the residual shows that
/// degree: it is s^2 L* of the function that represents the residual. It counts where the degree
/// before adds nothing, such as an odd one at a cell's centre.
DenseVector next_degree(const Discretization &enriched, const Solution &solution,
                        const Density &density) {
  return enriched.map_cells([&](std::size_t b, const Batch &batch) -> DenseVector {
    DenseVector sums = DenseVector::Zero(batch.size());
    const Matrix &weights = part_of(density.fields, b);
    if (weights.size() == 0 || !batch.blocks->formulation.norm->has_adjoint())
      return sums;
    const CellClass &cell = *batch.blocks;
    const Jets jets = test_jets(cell, residual_function(enriched, solution, b));
    const CellForm form = cell.form();
    for (Index i = 0; i < form.field_scales.cols(); ++i)
      if (const auto weight = component_of(weights, cell, i); !weight.isZero(0))
        sums +=
            transposed_product(apply_form(form.adjoint, i, jets).cwiseProduct(weight),
                               form.field_scales.col(i).cwiseAbs2().cwiseProduct(cell.weights()));
    return sums;
  });
}

} // namespace

void locate_largest(const Discretization &discretization, const DenseVector &values,
                    GoalEvidence &evidence) {
  DPGSTAR_ASSERT(values.size() == discretization.cells().n_owned(),
                 "there is a value per owned cell");
  MPI_Comm comm = discretization.comm();
  Index cell = 0;
  const double mine = values.size() > 0 ? values.maxCoeff(&cell) : -1;
  const bool has_largest = mine == global_max(mine, comm);
  DenseVector found = DenseVector::Zero(4);
  if (rank_of(comm) == global_min(has_largest ? rank_of(comm) : size_of(comm), comm)) {
    const CellInfo info = discretization.cells().info(static_cast<int>(cell));
    // A singular edge shrinks two sides of a cell, and a layer only one.
    const CoarseBox &box = discretization.cells().cells[cell].box;
    const double longest = box.longest_side(discretization.cells().dim);
    const double middle = (box.upper - box.lower).sum() - longest - box.shortest_side();
    found << info.centre, info.size * (discretization.cells().dim == 3 ? middle / longest : 1);
  }
  found = global_sum(found, comm);
  evidence.place = found.head(3);
  evidence.place_size = found[3] / discretization.problem.mesh.shortest_side();
}

GoalError weigh_goal_error(const SolvedBlocks &solved, const Discretization &enriched,
                           const EnrichedSolutions &better, const EnrichedDual &dual,
                           const Density &sharper_density) {
  MPI_Comm comm = enriched.comm();
  const Shares shares = cell_shares(enriched, better, dual);
  const DenseVector next = next_degree(enriched, better.primal, sharper_density);
  const DenseVector &before = solved.eta;
  const DenseVector after = primal_indicators(enriched, better.primal);
  const DenseVector zeros = DenseVector::Zero(next.size());
  GoalError result{{solved.goal, dual.goal - solved.goal}, zeros, zeros, zeros};
  DenseVector left(next.size());
  for (Index c = 0; c < left.size(); ++c) {
    result.gains[c] = after[c] > 0 ? std::min(after[c] / before[c], 1.0) : 0;
    const double inner = tail(result.gains[c]);
    // Even at a jump, the error of interpolated data falls like 1 / p^2.
    const double boundary = std::min<double>(inner, enriched.space.order(static_cast<int>(c)));
    left[c] = inner * shares.inner[c] + boundary * shares.boundary[c];
    result.stalled[c] = result.gains[c] > 0.95 ? std::abs(inner * shares.inner[c]) : 0;
    result.by_cell[c] = (1 + inner) * shares.inner_size[c] +
                        (1 + boundary) * std::abs(shares.boundary[c]) + std::abs(next[c]);
  }
  GoalEvidence &evidence = result.evidence;
  evidence.left = global_sum(left.sum(), comm);
  if (const double eta = global_norm(before, comm); eta > 0)
    evidence.gain = global_norm(after, comm) / eta;
  evidence.unseen = std::abs(evidence.left) + global_norm(left, comm) +
                    std::abs(global_sum(next.sum(), comm)) + dual.doubt;
  evidence.stalled = global_sum(result.stalled.sum(), comm);
  evidence.gross = global_sum(result.by_cell.sum(), comm);
  evidence.noise = noise_of(solved);
  locate_largest(enriched, result.by_cell, evidence);
  return result;
}

void add_remainder(const SolvedBlocks &solved, const Remainder &remainder, double value,
                   double correction, GoalError &error) {
  MPI_Comm comm = solved.discretization.comm();
  // A term of second order has as a rule one sign, so nothing of what is left of it cancels.
  const DenseVector left =
      remainder.by_cell.cwiseProduct(error.gains.unaryExpr([](double gain) { return tail(gain); }));
  error.by_cell += remainder.by_cell + left;
  error.stalled += (error.gains.array() > 0.95).select(left, 0);
  GoalEvidence &evidence = error.evidence;
  evidence.value = value;
  evidence.estimate = remainder.change + correction;
  evidence.unseen += global_sum(left.sum(), comm);
  evidence.stalled = global_sum(error.stalled.sum(), comm);
  evidence.gross = global_sum(error.by_cell.sum(), comm);
  evidence.noise += 10 * solved.solver.epsilon() * remainder.magnitude;
  locate_largest(solved.discretization, error.by_cell, evidence);
}

} // namespace dpgstar
