#pragma once

#include "solvers/linear_system.h"

namespace dpgstar {

/// A path to the problem from one that is easier, along one of the user's constants.
struct Continuation {
  /// Nothing if Solver/Continuation is empty.
  static std::optional<Continuation> read(const Parameters &parameters);

  std::string name;
  double start;
  double end;
};

/// A share of the way from rest to the problem's source and boundary values.
struct LoadShare {
  double share = 1;
  /// At rest, the value of each interface component that is a trace. It may be empty at 1.
  DenseVector levels = {};
};

struct NewtonSettings {
  static void declare(Declarations &declarations);
  static NewtonSettings read(const Parameters &parameters);

  /// On the last step, relative to eta.
  double tolerance = 0.02;
  int max_steps = 60;
  /// Whether a mesh starts from the solution on the one before.
  bool is_nested = true;
  std::optional<Continuation> continuation = {};
  /// A step below this share of the solution ends the iteration in any case.
  double least_step = 1e-10;
  /// Whether a cycle may end without a solution, since the run refines until it has a ±.
  bool may_wait_for_mesh = false;
  /// Whether a step is shortened until it lowers the residual. A slender body that turns raises it
  /// many times over by a step that leads straight to the solution.
  bool damps = true;
  LoadShare loads = {};
};

/// Throws the RunError of an iteration whose last step was this share of the solution.
[[noreturn]] void fail_to_converge(const std::string &what, double change);

/// The steps may pass a table's ends, or fields at which an equation from text changes its type.
/// The solution may do so only by about its error. `errors` and `sizes` have its norm and that of
/// the solution, on each owned cell. Collective.
void check_solution(const Discretization &discretization, const Solution &solution,
                    const DenseVector &errors, const DenseVector &sizes);

struct NewtonResult {
  /// The last linearization, whose solution is that of the nonlinear problem.
  std::unique_ptr<LinearSystem> system;
  /// That solution's interface dofs, and its fields.
  DenseVector interfaces;
  CellFields fields;
  int steps = 0;
  int damped_steps = 0;
  /// Whether a step was so long that it raised the residual.
  bool has_overshot = false;
  /// Whether the steps stopped shrinking above the tolerance, with a residual as small as eta.
  bool has_stalled = false;
  /// Whether the direct solver had to step in.
  bool has_fallen_back = false;
  /// The problems that were solved on the way to this one.
  int continuation_steps = 0;
  /// eta over the norm of the fields.
  double relative_residual = 0;
  bool is_unstable = false;
  /// Of the loads that it is for.
  double load_share = 1;
  /// Whether the steps only circle near a solution, as where a law's peak passes a Gauss point.
  bool is_unsettled = false;
};

/// Minimizes the residual of one linearization after another, each in its own graph norm: (50) of
/// Keith's thesis. Starts from `start`, or from the problem's own if that is empty. Throws a
/// RunError if it does not converge. Collective.
NewtonResult gauss_newton(const Problem &problem, const InterfaceSpace &space, BlockStore &store,
                          CellFields start, const NewtonSettings &settings, SolverSettings solver,
                          PhaseTimes &times);

/// The same, but along the settings' continuation if there is no start, or if that leads nowhere.
/// Without one, and unless the user has given a Start, the loads are ramped from rest where the
/// iteration fails, stalls or finds an unstable solution.
NewtonResult solve_nonlinear(const Problem &problem, const InterfaceSpace &space, BlockStore &store,
                             CellFields start, const NewtonSettings &settings,
                             const SolverSettings &solver, PhaseTimes &times);

} // namespace dpgstar
