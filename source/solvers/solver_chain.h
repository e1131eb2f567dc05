#pragma once

#include "solvers/condensed_solver.h"

#include <dpgstar/base/errors.h>

namespace dpgstar {

/// A solver, and what follows if it fails.
struct SolverLink {
  std::function<std::unique_ptr<CondensedSolver>(const SolverContext &)> make;
  /// Why it stepped in.
  std::string remark = {};
  /// The link that steps in after this error, or null. It may be unset, and it may throw a better
  /// error.
  std::function<std::unique_ptr<SolverLink>(const RunError &)> fallback = {};
};

/// The solver that the settings ask for, and those that step in. The longest chain is CG, Cholesky,
/// QR, and Cholesky again with a warning. A solver that has given way is not tried again.
class SolverChain {
public:
  /// Collective.
  SolverChain(const Discretization &discretization, const SolverSettings &settings,
              PhaseTimes &times);
  SolverChain(const SolverChain &) = delete;
  SolverChain &operator=(const SolverChain &) = delete;

  /// That of the present link, made if need be. Collective.
  const CondensedSolver &solver();
  /// Moves on to the next link. False if there is none for this error.
  bool give_way(const RunError &error);
  /// Frees the solver, and stays at its link.
  void release() { made.reset(); }

  const Discretization &discretization;
  const SolverSettings settings;
  PhaseTimes &times;
  SolverReport report;

private:
  SolverLink link;
  std::unique_ptr<CondensedSolver> made;
};

} // namespace dpgstar
