#include "condensed/preconditioner.h"

#include "condensed/zero_mean.h"

#include <dpgstar/base/errors.h>
#include <dpgstar/base/parallel.h>

namespace dpgstar {

Preconditioner::Preconditioner(const Discretization &discretization)
    : discretization(discretization), slender(discretization) {
  const Variables &variables = discretization.variables();
  std::map<std::pair<const CellClass *, int>, FluxSplit> splits;
  const auto split_of = [&](const CellClass &cell, int k) -> const FluxSplit & {
    return splits.try_emplace({&cell, k}, cell, k).first->second;
  };

  Matrix local;
  inverse_blocks.emplace(discretization, [&](const CellClass &cell) -> const Matrix & {
    local = cell.condensed();
    for (int k = 0; k < variables.n_interfaces(); ++k)
      if (variables.is_flux(k)) {
        const auto &[d, compliance] = split_of(cell, k);
        const int first = cell.reference.interfaces.first(k);
        local.block(first, first, d.size(), d.size()) -= d.lazyProduct(d.transpose()) / compliance;
      }
    return local;
  });
  if (on_any_rank(!inverse_blocks->invert(), discretization.comm()))
    throw RunError("the matrix is not positive definite.");

  std::vector<int> all_traces;
  for (int k = 0; k < variables.n_interfaces(); ++k)
    if (variables.is_trace(k))
      all_traces.push_back(k);
  const auto correct = [&](const std::vector<int> &components) {
    traces.emplace_back(discretization, discretization.space, discretization.boundary.is_free,
                        components, std::mem_fn(&CellClass::condensed));
  };
  // Where a rotation costs no energy, no component can be corrected alone.
  if (discretization.formulation.unseen_slopes.cols() > 0)
    correct(all_traces);
  else
    for (const int k : all_traces)
      correct({k});
  for (int axis = -1; axis < variables.dim && variables.has_tangential_traces(); ++axis)
    curls.emplace_back(discretization, axis);
  for (int k = 0; k < variables.n_interfaces(); ++k)
    if (variables.is_flux(k))
      fluxes.emplace_back(
          discretization, k, *inverse_blocks,
          [&](const CellClass &cell) -> const FluxSplit & { return split_of(cell, k); });
}

void Preconditioner::apply(DenseVector &residual, DenseVector &result) const {
  const GhostExchange &exchange = discretization.space.exchange();
  // Clearing a single flux would upset its cells' balance. So the dof that settles a free mode
  // takes part, with the load that balances the rest, and the mode then brings it back to zero.
  const BoundaryValues &boundary = discretization.boundary;
  const int fixed = boundary.modes.cols() == 1 ? boundary.fixed_dofs[0] : -1;
  if (boundary.modes.cols() == 1)
    if (const double excess =
            global_sum(boundary.modes.col(0).dot(residual), discretization.comm());
        fixed >= 0)
      residual[fixed] = -excess / boundary.modes(fixed, 0);

  inverse_blocks->multiply(residual.data(), result.data());
  for (const TraceCorrection &trace : traces)
    trace.add(residual.data(), result.data());
  for (const CurlCorrection &curl : curls)
    curl.add(residual, result);
  slender.add(residual, result);
  double energy = global_sum(residual.dot(result), discretization.comm());
  exchange.update(residual.data());
  for (const FluxCorrection &flux : fluxes)
    flux.add(residual, result, energy);
  residual.tail(exchange.n_local() - exchange.n_owned()).setZero();
  if (fixed >= 0)
    residual[fixed] = 0;
  exchange.add_to_owners(result.data());
  result = free_part_of(discretization, std::move(result));
}

double Preconditioner::local_norm(const DenseVector &residual) const {
  DenseVector result = DenseVector::Zero(residual.size());
  inverse_blocks->multiply(residual.data(), result.data());
  return std::sqrt(global_sum(residual.dot(result), discretization.comm()));
}

} // namespace dpgstar
