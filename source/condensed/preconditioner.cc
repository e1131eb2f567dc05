#include "condensed/preconditioner.h"

#include "condensed/zero_mean.h"

#include <dpgstar/base/errors.h>
#include <dpgstar/base/parallel.h>

namespace dpgstar {

namespace {

/// The interface components of a kind: all in one group, or each in its own.
std::vector<std::vector<int>> groups(const Variables &variables,
                                     bool (Variables::*is_of_kind)(int) const, bool as_one) {
  std::vector<std::vector<int>> result;
  for (int k = 0; k < variables.n_interfaces(); ++k)
    if ((variables.*is_of_kind)(k))
      (as_one && !result.empty() ? result.back() : result.emplace_back()).push_back(k);
  return result;
}

} // namespace

Preconditioner::Preconditioner(const Discretization &discretization, double memory_limit)
    : discretization(discretization), slender(discretization) {
  const Variables &variables = discretization.variables();
  std::map<std::pair<const CellClass *, int>, FluxSplit> splits;
  const auto split_of = [&](const CellClass &cell, int k) -> const FluxSplit & {
    return splits.try_emplace({&cell, k}, cell, k).first->second;
  };

  inverse_blocks.emplace(discretization, [&](const CellClass &cell, Matrix &local) {
    for (int k = 0; k < variables.n_interfaces(); ++k)
      if (variables.is_flux(k)) {
        const auto &[d, compliance] = split_of(cell, k);
        const int first = cell.reference.interfaces.first(k);
        local.block(first, first, d.size(), d.size()) -= d.lazyProduct(d.transpose()) / compliance;
      }
  });
  if (on_any_rank(!inverse_blocks->invert(), discretization.comm()))
    throw RunError("the matrix is not positive definite.");

  // Frames mix the components. And where a rotation costs no energy, no trace can be corrected
  // alone.
  const bool has_frames = !discretization.problem.boundary_conditions.frames().empty();
  for (const std::vector<int> &components :
       groups(variables, &Variables::is_trace,
              has_frames || discretization.formulation.unseen_slopes.cols() > 0))
    traces.emplace_back(discretization, discretization.space, discretization.boundary.is_free,
                        components, std::mem_fn(&CellClass::condensed));
  if (ElementCorrection::suits(discretization))
    elements.emplace(discretization, memory_limit);
  for (int axis = -1; axis < variables.dim && variables.has_tangential_traces(); ++axis)
    curls.emplace_back(discretization, axis);
  for (const std::vector<int> &components : groups(variables, &Variables::is_flux, has_frames))
    fluxes.emplace_back(discretization, components, *inverse_blocks, split_of);
}

void Preconditioner::apply(DenseVector &residual, DenseVector &result) const {
  const GhostExchange &exchange = discretization.space.exchange();
  // Clearing a single flux would upset its cells' balance. So the dof that settles a free mode
  // takes part, with the load that balances the rest, and the mode then brings it back to zero.
  balance_modes(discretization, residual);

  inverse_blocks->multiply(residual.data(), result.data());
  for (const TraceCorrection &trace : traces)
    trace.add(residual.data(), result.data());
  for (const CurlCorrection &curl : curls)
    curl.add(residual, result);
  slender.add(residual, result);
  if (elements)
    elements->add(residual, result);
  double energy = global_sum(residual.dot(result), discretization.comm());
  exchange.update(residual.data());
  for (const FluxCorrection &flux : fluxes)
    flux.add(residual, result, energy);
  residual.tail(exchange.n_local() - exchange.n_owned()).setZero();
  for (const int fixed : discretization.boundary.fixed_dofs)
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
