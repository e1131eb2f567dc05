#include "run/memory_check.h"

#include "base/text.h"
#include "methods/cell_sizes.h"

#include <algorithm>

namespace dpgstar {
namespace {

/// For the preconditioner, the cycle's passing vectors and the heap's gaps, which took 10 to 30%
/// more than the cells. Without it a cycle that just fits could have the system kill the program.
constexpr double margin = 1.25;

double resident_without_idle_pages(double limit, MPI_Comm comm) {
  // It gives those back to the system if they matter.
  spare_memory(limit, comm);
  return resident_memory();
}

} // namespace

MemoryCheck::MemoryCheck(const RunSetup &setup, MPI_Comm comm)
    : setup(setup), comm(comm),
      resident_at_start(resident_without_idle_pages(setup.solver.memory_limit, comm)),
      assumed_unshared(unshared_share(setup.problem, setup.method->element)),
      unshared(assumed_unshared) {}

const MemoryCheck::Costs &MemoryCheck::costs_of(int order) {
  if (const auto known = costs.find(order); known != costs.end())
    return known->second;
  const Method &method = *setup.method;
  Costs found{method.cell_cost(setup.problem, order)};
  if (method.has_test_norm()) {
    const CellSizes sizes(method, setup.problem, order);
    found.block_bytes = sizes.block_bytes;
    found.factor_bytes = sizes.factor_bytes;
  }
  return costs.emplace(order, found).first->second;
}

CycleForecast MemoryCheck::forecast(const CellCounts &n_cells) {
  double dofs = 0;
  double bytes = 0;
  double factor_bytes = 0;
  for (const auto &[order, count] : n_cells) {
    const Costs &each = costs_of(order);
    dofs += count * each.cell.dofs;
    bytes += count * (each.cell.bytes + (unshared - assumed_unshared) * each.block_bytes);
    factor_bytes += count * unshared * factor_density * each.factor_bytes;
  }
  const auto mean = [&](double value) { return global_sum(value, comm) / size_of(comm); };
  bytes = margin * mean(bytes);
  bytes += std::min(mean(factor_bytes), setup.method->element.block_memory.value_or(0));
  return {global_sum(dofs, comm), bytes};
}

double MemoryCheck::room() const {
  const double spare = spare_memory(setup.solver.memory_limit, comm);
  // The forecast is of the whole cycle, so what the run holds now counts as free.
  const double held = std::max(resident_memory() - resident_at_start, 0.0);
  return spare + global_sum(held, comm) / size_of(comm);
}

std::string MemoryCheck::shortage(int cycle, const CycleForecast &forecast) const {
  const double free = room();
  return on_any_rank(forecast.bytes > free, comm)
             ? shortage_text(forecast.bytes, free, "cycle " + std::to_string(cycle))
             : "";
}

double MemoryCheck::for_factors(const CycleForecast &forecast) const {
  return share_for_factors * std::max(room() - forecast.bytes, 0.0);
}

void MemoryCheck::learn_from(const Discretization &discretization) {
  std::set<const CellClass *> classes;
  for (const Batch &batch : discretization.batches())
    classes.insert(batch.blocks);
  const double n_classes = global_sum(static_cast<double>(classes.size()), comm);
  unshared = n_classes / global_sum(discretization.cells().n_owned(), comm);

  double kept = 0;
  double dense = 0;
  for (const CellClass *blocks : classes) {
    const ReferenceElement &reference = blocks->reference;
    kept += blocks->kept_bytes();
    if (blocks->kept_bytes() > 0)
      dense += dense_factor_bytes(reference.tests.size(),
                                  static_cast<double>(reference.n_interior_dofs));
  }
  if (dense = global_sum(dense, comm); dense > 0)
    factor_density = global_sum(kept, comm) / dense;
}

std::string MemoryCheck::advice(int cycle) const {
  const std::string more = setup.solver.memory_limit > 0
                               ? "or raise Solver/Memory limit."
                               : "or give the run more memory: by ulimit, or on more machines.";
  if (cycle > 0)
    return "The earlier cycles are kept. Lower Adaptivity/Maximum dofs, " + more;
  std::vector<std::string> entries;
  if (setup.first_mesh.refinements > 0)
    entries.emplace_back("Mesh/Initial refinements");
  if (setup.first_mesh.orders.highest() > 1)
    entries.emplace_back("Discretization/Order");
  return (entries.empty() ? "Take" : "Lower " + join(entries, " or ") + ", take") +
         " a coarser mesh, " + more;
}

} // namespace dpgstar
