#pragma once

#include "solvers/constraint_rows.h"

#include <dpgstar/base/parameters.h>

namespace dpgstar {

enum class SolverType { automatic, direct, cg, qr };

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
  bool in_single_precision = false;
  /// Whether CG stops at `tolerance` whatever the load, for a solution that need only be rough.
  bool is_rough = false;
  /// If not 0, CG stops after so many steps, however large its error is.
  int step_limit = 0;
  /// Gives the constraints on any discretization. Unset if there are none.
  std::function<std::vector<ConstraintRow>(const Discretization &)> constraints = {};
};

/// Whether the preconditioner is made for this system, and CG has not stalled on it.
bool suits_cg(const Formulation &formulation, const SolverSettings &settings);

/// Whether the settings ask for CG on this space. Collective.
bool prefers_cg(const CoarseMesh &mesh, const Formulation &formulation, const InterfaceSpace &space,
                const SolverSettings &settings);

} // namespace dpgstar
