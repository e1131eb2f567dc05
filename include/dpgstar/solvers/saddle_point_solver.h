#pragma once

#include <dpgstar/base/phase_times.h>
#include <dpgstar/solvers/condensation.h>

namespace dpgstar {

enum class SolverType { automatic, direct, cg };

struct SolverSettings {
  static void declare(Declarations &declarations);
  static SolverSettings read(const Parameters &parameters);

  SolverType type = SolverType::automatic;
  /// Of CG: relative, in the preconditioned norm.
  double tolerance = 1e-8;
  /// The bytes that a rank may use, or 0 for its share of the machine's.
  double memory_limit = 0;
  /// CG also goes on until its error is below this share of eta.
  double share_of_eta = 1e-5;
  /// Set once CG has stalled in a run: it would again.
  bool cg_stalls = false;
};

struct Solved {
  /// One for each load.
  std::vector<Solution> solutions;
  /// Of CG on the first load. 0 for the direct solver.
  int iterations = 0;
  /// Not empty if the direct solver had to step in.
  std::string note;
};

/// Whether the settings ask for CG on this discretization. Collective.
bool prefers_cg(const Discretization &discretization, const SolverSettings &settings);

/// Solves DPG, DPG* and any other loads with one factorization or one preconditioner. `guesses`
/// has a column for each of the first loads, or none. Throws a RunError if no solver works.
Solved solve_saddle_point(const Discretization &discretization,
                          const std::vector<const Load *> &loads, const SolverSettings &settings,
                          PhaseTimes &times, const Matrix &guesses = {});

} // namespace dpgstar
