#include <dpgstar/adaptivity/stopping.h>
#include <dpgstar/base/errors.h>
#include <dpgstar/base/memory.h>
#include <dpgstar/base/text.h>
#include <dpgstar/element/field_transfer.h>
#include <dpgstar/estimators/goal_error.h>
#include <dpgstar/spaces/interface_transfer.h>
#include <dpgstar/study/adaptive_loop.h>

#include <cmath>
#include <list>
#include <utility>

namespace dpgstar {
namespace {

/// The spaces and the blocks of one order more than a system's, at the same linearization.
template <int dim>
struct Enriched {
  Enriched(const LinearSystem &system, const Mesh<dim> &mesh, BlockStore &store)
      : spaces(mesh, system.discretization.problem, 1),
        discretization(system.discretization.problem, spaces.interfaces(), store,
                       system.state.empty() ? CellFields()
                                            : transfer_fields(spaces.interfaces(),
                                                              unrefined(system.discretization.space,
                                                                        system.state))) {}

  Spaces<dim> spaces;
  Discretization discretization;
};

template <int dim>
class AdaptiveLoop {
public:
  AdaptiveLoop(const RunSetup &setup, MPI_Comm comm, RunObserver &observer, PhaseTimes &times)
      : setup(setup), comm(comm), observer(observer), times(times), start(times.elapsed()),
        store(setup.formulation()), mesh(times.measure("mesh", [&] { return initial_mesh(); })),
        exact_goal(times.measure("errors", [&] { return find_exact_goal(); })) {}

  RunOutcome run(const Checkpoint *checkpoint) {
    if (checkpoint != nullptr)
      resume(*checkpoint);
    else
      cycle();
    while (outcome.conclusion.empty()) {
      times.measure("mesh", [&] { refine(); });
      cycle();
    }
    outcome.cycles = state.cycles;
    return outcome;
  }

private:
  /// Algorithm 1 of Keith's thesis, up to the refinement: the spaces must be gone by then.
  /// `known` is the record of a cycle that is solved a second time.
  void cycle(const std::optional<CycleRecord> &known = {}) {
    const Spaces<dim> spaces =
        times.measure("spaces", [&] { return Spaces<dim>(mesh, setup.problem); });
    std::unique_ptr<LinearSystem> system;
    CycleResults results = setup.method == Method::conforming
                               ? solve_by_least_squares(spaces.interfaces(), system)
                               : solve(spaces.interfaces(), system);
    inherited.clear();
    store.forget_unused();
    const Discretization &discretization = system->discretization;
    const RefinementPlan plan = setup.refinement.plan(mesh.cells(), results.indicators);
    if (known)
      state.cycles.push_back(results.record = *known);
    else
      record(results.record);
    remember(plan, discretization, results.solutions);
    judge();
    times.measure("output", [&] {
      observer.cycle_finished(FinishedCycle<dim>{mesh, spaces, discretization, results,
                                                 !outcome.conclusion.empty(), state, cells});
    });
    for (const std::string &text : std::exchange(notes, {}))
      note_once(text);
    note_once(plan.limit_note);
  }

  CycleResults solve(const InterfaceSpace &space, std::unique_ptr<LinearSystem> &system) {
    SolverSettings solver = setup.solver;
    solver.cg_stalls = state.cg_stalls;
    Matrix guesses;
    if (state.n_carried > 0 && prefers_cg(store.formulation(), space, solver))
      guesses = times.measure(
          "solve", [&] { return transfer_interfaces(space, inherited, state.n_carried); });
    std::optional<double> newton_steps;
    if (setup.problem.survey.is_nonlinear) {
      NewtonResult newton = gauss_newton(setup.problem, space, store, carried_fields(space),
                                         setup.newton, solver, times);
      system = std::move(newton.system);
      newton_steps = newton.steps;
      guesses.conservativeResize(newton.interfaces.size(), std::max<Index>(guesses.cols(), 1));
      guesses.col(0) = newton.interfaces;
      note_fallback(newton.note);
      if (newton.has_stalled)
        notes.push_back("the steps of Gauss-Newton stopped shrinking in cycle " +
                        std::to_string(state.cycles.size()) +
                        ". The residual is as small as the mesh allows, so the run goes on.");
      if (newton.damped_steps > 0)
        notes.push_back("Gauss-Newton had to damp steps in cycle " +
                        std::to_string(state.cycles.size()) + ".");
    } else {
      system = std::make_unique<LinearSystem>(setup.problem, space, store, solver, times);
    }
    std::optional<Enriched<dim>> enriched;
    const auto make_enriched = [&]() -> const Discretization & {
      return (enriched ? *enriched : enriched.emplace(*system, mesh, store)).discretization;
    };
    solver.cg_stalls = state.cg_stalls;
    CycleResults results =
        solve_and_estimate(setup, {*system, make_enriched, solver, guesses}, times);
    results.record.newton_steps = newton_steps;
    note_fallback(system->solver.note());
    return results;
  }

  CycleResults solve_by_least_squares(const InterfaceSpace &space,
                                      std::unique_ptr<LinearSystem> &system) {
    std::list<Spaces<dim>> skeletons;
    ConformingSolver solver(
        store.formulation(), setup.order, setup.conforming, setup.solver,
        [&](const Variables &variables, int raised) -> const InterfaceSpace & {
          times.measure("spaces", [&] { skeletons.emplace_back(mesh, variables, raised); });
          return skeletons.back().interfaces();
        });
    ConformingResult solved = solve_conforming(setup.problem, space, store, solver,
                                               carried_fields(space), setup.newton, times);
    CycleResults results = assess(setup, solved, times);
    results.record.dofs = solver.n_dofs();
    results.record.iterations = solver.iterations();
    system = std::move(solved.system);
    return results;
  }

  /// Where a nonlinear iteration starts: the last cycle's solution, if there is one.
  CellFields carried_fields(const InterfaceSpace &space) const {
    return setup.problem.survey.is_nonlinear && setup.newton.is_nested && !inherited.empty()
               ? transfer_fields(space, inherited, setup.element.field_shift())
               : CellFields();
  }

  void note_fallback(const std::string &text) {
    state.cg_stalls = state.cg_stalls || !text.empty();
    notes.push_back(text);
  }

  /// Keeps the plan, and the solutions as the next cycle's first guesses: their interface dofs for
  /// CG, and the fields for Gauss-Newton.
  void remember(const RefinementPlan &plan, const Discretization &discretization,
                const std::vector<Solution> &solutions) {
    std::vector<const Solution *> kept;
    for (std::size_t k = 0; k < solutions.size() && setup.solver.type != SolverType::direct; ++k)
      kept.push_back(&solutions[k]);
    state.n_carried = static_cast<int>(kept.size());
    state.refines = plan.refines;
    for (DenseVector &dofs : cell_dofs(discretization, kept)) {
      const Cell &cell = mesh.cells().cells[cells.size()];
      if (setup.problem.survey.is_nonlinear) {
        const auto [batch, column] = discretization.place_of(static_cast<int>(cells.size()));
        const auto fields = solutions[0].fields[batch].col(column);
        dofs.conservativeResize(dofs.size() + fields.size());
        dofs.tail(fields.size()) = fields;
      }
      cells.push_back({cell.key, cell.order, plan.changes[cells.size()], std::move(dofs)});
    }
  }

  void refine() {
    std::vector<CellChange> changes;
    std::vector<DenseVector> carried;
    for (SavedCell &cell : std::exchange(cells, {})) {
      changes.push_back(cell.change);
      carried.push_back(std::move(cell.values));
    }
    check_memory(changes);
    inherited = mesh.refine(changes, carried);
  }

  void resume(const Checkpoint &checkpoint) {
    state = checkpoint.head.state;
    start -= state.cycles.back().seconds;
    judge();
    const bool is_finished = !outcome.conclusion.empty();
    if (is_finished && !checkpoint.lacks_graphics)
      return;
    cells = times.measure("mesh", [&] { return restore_mesh(checkpoint, mesh); });
    if (!is_finished)
      return;
    for (SavedCell &cell : std::exchange(cells, {}))
      inherited.push_back({false, cell.order, std::move(cell.values)});
    state.cycles.pop_back();
    cycle(checkpoint.head.state.cycles.back());
  }

  Mesh<dim> initial_mesh() const {
    require_memory_for(
        std::ldexp(setup.bytes_per_cell(setup.order) * setup.problem.mesh.cells().size(),
                   dim * setup.initial_refinements),
        "Lower Mesh/Initial refinements");
    return {setup.problem.mesh, setup.initial_refinements, setup.order, comm};
  }

  void check_memory(const std::vector<CellChange> &changes) const {
    std::map<int, double> n_cells;
    for (const CellChange &change : changes)
      n_cells[change.order] += change.split ? power(2, dim) : 1;
    double bytes = 0;
    for (const auto &[order, count] : n_cells)
      bytes += count * setup.bytes_per_cell(order);
    require_memory_for(global_sum(bytes, comm),
                       "The earlier cycles are kept. Lower Adaptivity/Maximum dofs");
  }

  void require_memory_for(double bytes, const std::string &advice) const {
    require_memory(bytes / size_of(comm), spare_memory(setup.solver.memory_limit, comm),
                   "cycle " + std::to_string(state.cycles.size()),
                   advice + ", or use more machines.", comm);
  }

  std::optional<double> find_exact_goal() const {
    if (!setup.goal || setup.exact_goal)
      return setup.exact_goal;
    std::optional<Integral> exact;
    collectively(comm, [&] { exact = setup.goal->exact_value(setup.problem); });
    if (exact && exact->uncertainty > 0)
      observer.note("the goal's exact value comes from quadrature, and is known only to about " +
                    formatted("%.0e", exact->uncertainty) + ". Goal/Exact value overrides it.");
    return exact ? std::optional(exact->value) : std::nullopt;
  }

  void record(CycleRecord &record) {
    record.cycle = static_cast<int>(state.cycles.size());
    record.cells = global_sum(mesh.cells().n_owned(), comm);

    if (exact_goal && record.goal)
      record.goal_error = *exact_goal - *record.goal;
    record.seconds = global_max(times.elapsed() - start, comm);
    for (const auto &[name, value] : record.by_name())
      if (!std::isfinite(value))
        throw RunError(name + " is not finite in cycle " + std::to_string(record.cycle) +
                       ". Are the data of a sane size?");
    state.cycles.push_back(record);
  }

  /// Decides from the cycles so far whether the run ends.
  void judge() {
    std::vector<EstimatedGoal> goals;
    for (const CycleRecord &record : state.cycles)
      if (record.goal && record.goal_error_estimate)
        goals.push_back({*record.goal, *record.goal_error_estimate});
      else
        goals.clear();
    outcome.goal_error_bound = goal_error_bound(goals);
    outcome.reached_tolerance =
        setup.tolerance > 0 && outcome.goal_error_bound.value_or(HUGE_VAL) <= setup.tolerance;
    outcome.conclusion = reason_to_stop();
  }

  std::string reason_to_stop() const {
    const CycleRecord &record = state.cycles.back();
    if (outcome.reached_tolerance)
      return "reached Tolerance = " + formatted("%g", setup.tolerance);
    if (record.cycle >= setup.cycles)
      return "reached Cycles = " + std::to_string(setup.cycles);
    if (record.dofs > setup.maximum_dofs)
      return "passed Maximum dofs = " + grouped(setup.maximum_dofs);
    return state.refines ? "" : "found no cell that can be refined further";
  }

  void note_once(const std::string &text) {
    // Notes that differ only in a count are the same.
    if (!text.empty() && noted.insert(text.substr(0, text.find_first_of("0123456789"))).second)
      observer.note(text);
  }

  const RunSetup &setup;
  MPI_Comm comm;
  RunObserver &observer;
  PhaseTimes &times;
  double start;
  RunOutcome outcome;
  LoopState state;
  BlockStore store;
  Mesh<dim> mesh;
  std::optional<double> exact_goal;
  std::set<std::string> noted;
  /// To be shown after the cycle's row.
  std::vector<std::string> notes;
  /// The owned cells between a cycle and the refinement, and what the new ones inherit.
  std::vector<SavedCell> cells;
  std::vector<Inheritance> inherited;
};

} // namespace

RunOutcome run_adaptively(const RunSetup &setup, MPI_Comm comm, RunObserver &observer,
                          PhaseTimes &times, const Checkpoint *checkpoint) {
  return setup.problem.dim() == 2 ? AdaptiveLoop<2>(setup, comm, observer, times).run(checkpoint)
                                  : AdaptiveLoop<3>(setup, comm, observer, times).run(checkpoint);
}

RunOutcome run_adaptively(const RunSetup &setup, MPI_Comm comm) {
  RunObserver nobody;
  PhaseTimes times;
  return run_adaptively(setup, comm, nobody, times);
}

} // namespace dpgstar
