#pragma once

#include "mesh/sheets.h"
#include "run/checkpoint.h"
#include "run/memory_check.h"
#include "run/run_setup.h"
#include "spaces/spaces.h"

#include <list>

namespace dpgstar {

/// A cycle that has ended.
template <int dim>
struct FinishedCycle {
  const Mesh<dim> &mesh;
  const Discretization &discretization;
  const CycleResults &results;
  bool is_last;
  /// What a checkpoint must hold.
  const LoopState &state;
  const std::vector<SavedCell> &saved_cells;
  const Method &method;

  /// The user's fields, by any method.
  PiecewisePolynomial solution() const { return method.fields(results); }
  /// The solution of the dual problem, if it was solved.
  std::optional<PiecewisePolynomial> influence() const { return method.influence(results); }
};

/// A mesh, the solution on it, and what passes from one cycle to the next. Its steps are
/// collective, and come in the order solve, mark, refine. One that lacks memory throws an
/// OutOfMemory.
template <int dim>
class Run {
public:
  /// It fits its test norm, unless a checkpoint gives one.
  Run(const RunSetup &setup, MPI_Comm comm, PhaseTimes &times,
      const std::optional<FittedNorm> &saved_norm = {});

  /// Solves, estimates, and adds a cycle to the state.
  void solve();
  /// Chooses the cells by the run's rule, or takes the caller's in place of an earlier choice.
  void mark();
  void mark(const std::vector<bool> &marked);
  /// Calls the postprocessors, if there are any, and adds their values to the cycle's record.
  void postprocess(const std::function<std::filesystem::path()> &folder);
  /// The solution is gone after this.
  void refine();

  /// Takes the place of solve and mark, for a run that has done neither.
  void restore(const Checkpoint &checkpoint);
  /// Solves the restored cycle again. Its record stays as it was.
  void solve_again();

  bool is_solved() const { return results.has_value(); }
  const LoopState &state() const { return loop_state; }
  /// Of the cycle on the present mesh.
  CycleForecast forecast() const { return expected; }
  /// Valid from solve to refine.
  FinishedCycle<dim> cycle(bool is_last) const;
  /// What the user should know, each thing once, in the order in which it came up.
  const std::vector<std::string> &notes() const { return all_notes; }

private:
  void take_norm(const FittedNorm &chosen);
  FittedNorm fitted_norm();
  /// Throws a NormRejected if another one must be fitted.
  void try_norm(LinearSystem &system);
  CycleResults solve_on_this_mesh();
  CycleResults solve_with_this_norm();
  /// How much each goal counts in the marking.
  std::vector<double> goal_shares() const;
  void prepare_marking();
  /// The owned cells to refine whatever the marking rule says, or nothing.
  std::vector<bool> in_the_way_of_a_bound() const;
  void complete(CycleRecord &record) const;
  /// Keeps the plan, and the solutions as the next cycle's first guesses: their interface dofs for
  /// CG, and the fields for Gauss-Newton.
  void remember(const RefinementPlan &plan);
  void forget_solution();

  Mesh<dim> initial_mesh();
  std::optional<double> find_exact_goal();
  /// Notes in the state whether the cycle after the planned refinement fits.
  void look_ahead();
  /// Throws if there is a shortage.
  void refuse(const std::string &shortage) const;
  /// Runs a step, and adds the advice to its lack of memory.
  template <typename Step>
  auto with_advice(const Step &step) const;
  void note(const std::string &text);

  const RunSetup &setup;
  MPI_Comm comm;
  PhaseTimes &times;
  double start;
  LoopState loop_state;
  std::vector<std::string> all_notes;
  MemoryCheck memory;
  CycleForecast expected;
  Mesh<dim> mesh;
  /// Found when they are first needed.
  std::optional<Sheets> sheets;
  FittedNorm norm;
  /// Whether the next solve is to find out if the norm serves.
  bool is_on_trial = false;
  std::optional<BlockStore> store;
  /// From the exact solution, unless the user gave it.
  std::optional<double> exact_goal;
  /// That of the mesh's orders, and of the results if they have others.
  std::list<Spaces<dim>> spaces;
  std::optional<CycleResults> results;
  /// The owned cells between marking and refinement, and what the new ones inherit.
  std::vector<SavedCell> cells;
  std::vector<Inheritance> inherited;
};

} // namespace dpgstar
