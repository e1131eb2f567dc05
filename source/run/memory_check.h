#pragma once

#include "base/memory.h"
#include "run/run_setup.h"

namespace dpgstar {

/// How many cells of each order this rank has.
using CellCounts = std::map<int, double>;

/// Of what the rest of a cycle leaves free, for the cells' factors. A direct solver may need the
/// rest.
constexpr double share_for_factors = 1.0 / 3;

/// What a cycle will take, by Method::cell_cost.
struct CycleForecast {
  double dofs = 0;
  /// On a rank.
  double bytes = 0;
};

/// An OutOfMemory with the advice for its cycle.
class CycleTooLarge : public OutOfMemory {
public:
  CycleTooLarge(const std::string &cause, const std::string &advice)
      : OutOfMemory(cause + " " + advice), cause(cause) {}

  /// The message without the advice.
  std::string cause;
};

/// Tells whether the cycles of one run fit into memory. It leaves out the direct solver, which
/// checks its own.
class MemoryCheck {
public:
  /// Before the run has taken any memory. Collective, like all calls but `advice`.
  MemoryCheck(const RunSetup &setup, MPI_Comm comm);

  CycleForecast forecast(const CellCounts &n_cells);
  /// Says what a cycle lacks, once the cycle before has given its memory back. Empty if it fits.
  std::string shortage(int cycle, const CycleForecast &forecast) const;
  /// The bytes of factors that this cycle may keep, unless the user has chosen them.
  double for_factors(const CycleForecast &forecast) const;
  /// Expects the next meshes to share their blocks as this one does, and to have as sparse factors.
  void learn_from(const Discretization &discretization);

  /// What the user can do if this cycle does not fit, in sentences.
  std::string advice(int cycle) const;

private:
  /// The last two are of a class of cells, and zero for a method that has no test norm's blocks.
  struct Costs {
    CellCost cell;
    double block_bytes = 0;
    double factor_bytes = 0;
  };
  const Costs &costs_of(int order);
  /// The bytes that a whole cycle may take.
  double room() const;

  const RunSetup &setup;
  MPI_Comm comm;
  double resident_at_start;
  /// The share of the cells that share no blocks: as Method::cell_cost has it, and as last seen.
  double assumed_unshared;
  double unshared;
  /// The size of the factors last seen, as a share of dense ones.
  double factor_density = 1;
  std::map<int, Costs> costs;
};

} // namespace dpgstar
