#include "discretization/boundary_balance.h"

#include "discretization/loads.h"

#include <dpgstar/base/parallel.h>

#include <algorithm>

namespace dpgstar {

int redundant_law(const Problem &problem) {
  const std::vector<int> &laws = problem.variables().conserved;
  const auto law = std::find(laws.begin(), laws.end(),
                             problem.free_constant ? problem.free_constant->balanced_test : -1);
  return law == laws.end() ? -1 : static_cast<int>(law - laws.begin());
}

void balance_boundary_values(const Discretization &discretization, DenseVector &values) {
  const int law = redundant_law(discretization.problem);
  if (law < 0)
    return;
  const Load load = primal_load(discretization);
  const GhostExchange &exchange = discretization.space.exchange();
  DenseVector outflow = DenseVector::Zero(values.size());
  double source = 0;
  discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
    const CellBalance &balance = batch.blocks->balance();
    discretization.scatter(
        batch, (balance.sizes[law] * balance.on_interfaces.col(law)).replicate(1, batch.size()),
        outflow.data());
    if (const Matrix &tests = part_of(load.tests, b); tests.size() > 0)
      source +=
          tests.row(batch.reference().tests.constant_of(discretization.variables().conserved[law]))
              .sum();
  });
  exchange.add_to_owners(outflow.data());
  outflow = outflow.cwiseProduct(values).head(exchange.n_owned()).eval();

  const double excess = global_sum(outflow.sum() - source, discretization.comm());
  const double traffic = global_sum(outflow.lpNorm<1>(), discretization.comm());
  // Where little or nothing crosses the boundary, the cells share the excess instead.
  if (!(std::abs(excess) < 0.5 * traffic))
    return;
  for (Index dof = 0; dof < outflow.size(); ++dof)
    if (std::abs(outflow[dof]) > 1e-13 * traffic)
      values[dof] *= 1 - std::copysign(1.0, outflow[dof]) * excess / traffic;
  exchange.update(values.data());
}

} // namespace dpgstar
