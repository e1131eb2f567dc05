#include "run/run.h"

#include "adaptivity/sheet_cuts.h"
#include "base/assertion.h"
#include "base/text.h"
#include "error_bar/goal_bound.h"
#include "error_bar/softest_mode.h"
#include "run/cycle.h"
#include "run/first_orders.h"
#include "run/goal_progress.h"
#include "run/view_of_cycle.h"
#include "solvers/enriched_solve.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace dpgstar {
namespace {

struct NormRejected : std::exception {};

/// About the dofs of a mesh, over those with each cell's highest order along all its axes.
double share_of_highest_orders(const CellTable &table) {
  DenseVector sums = DenseVector::Zero(2);
  for (int c = 0; c < table.n_owned(); ++c)
    sums += Eigen::Vector2d(table.cells[c].orders.count(table.dim, 0),
                            power(table.cells[c].order, table.dim));
  sums = global_sum(sums, table.comm());
  return sums[0] / sums[1];
}

} // namespace

template <int dim>
template <typename Step>
auto Run<dim>::with_advice(const Step &step) const {
  const auto cycle = static_cast<int>(loop_state.cycles.size());
  try {
    return step();
  } catch (const OutOfMemory &error) {
    throw CycleTooLarge(error.what(), memory.advice(cycle));
  } catch (const std::bad_alloc &) {
    // Other ranks would not know of it.
    if (size_of(comm) > 1)
      throw;
    throw CycleTooLarge("an allocation failed for lack of memory.", memory.advice(cycle));
  }
}

template <int dim>
Run<dim>::Run(const RunSetup &setup, MPI_Comm comm, PhaseTimes &times,
              const std::optional<FittedNorm> &saved_norm)
    : setup(setup), comm(comm), times(times), start(times.elapsed()), memory(setup, comm),
      mesh(times.measure("mesh", [&] { return initial_mesh(); })),
      exact_goal(times.measure("errors", [&] { return find_exact_goal(); })) {
  const std::optional<FittedNorm> known =
      saved_norm ? saved_norm : norm_on_trial(setup.norm_fitting());
  is_on_trial = known && !saved_norm;
  take_norm(known ? *known : fitted_norm());
}

template <int dim>
void Run<dim>::take_norm(const FittedNorm &chosen) {
  loop_state.norm = norm = chosen;
  store.emplace(setup.formulation(norm.stretch));
  if (!is_on_trial)
    note(norm_note(setup.norm_fitting(), norm));
}

template <int dim>
FittedNorm Run<dim>::fitted_norm() {
  return times.measure("test norm", [&] { return fit_norm<dim>(setup.norm_fitting(), comm); });
}

template <int dim>
void Run<dim>::try_norm(LinearSystem &system) {
  if (!std::exchange(is_on_trial, false))
    return;
  // Else only a note depends on it.
  const bool decides = setup.norm_fitting().is_free() || setup.method->task.assesses_goals();
  norm.compliance = times.measure("test norm", [&] {
    return rough_compliance(system.discretization, system.solver, decides ? 2 : 1);
  });
  if (!norm.serves() && setup.norm_fitting().is_free())
    throw NormRejected();
  loop_state.norm = norm;
  note(norm_note(setup.norm_fitting(), norm));
}

template <int dim>
void Run<dim>::solve() {
  DPGSTAR_ASSERT(!is_solved(), "a mesh is solved on once");
  CycleResults found = solve_on_this_mesh();
  for (std::size_t g = 0; g < setup.goals().size(); ++g) {
    const GoalRecord &goal = found.record.goals.at(g);
    if (!goal.value)
      continue;
    std::vector<GoalEvidence> &known = loop_state.evidence[goal.name];
    const GoalEvidence now = evidence_in(found, g, *goal.value);
    if (!known.empty() && known.back().is_estimated != now.is_estimated)
      known.clear();
    known.push_back(now);
  }
  add_bounds(setup, loop_state, found.record);
  complete(found.record);
  loop_state.cycles.push_back(results.emplace(std::move(found)).record);
  prepare_marking();
}

template <int dim>
std::vector<double> Run<dim>::goal_shares() const {
  std::vector<double> shares;
  for (const GoalProgress &goal : progress_of(setup, loop_state))
    shares.push_back(goal.share);
  return shares;
}

template <int dim>
void Run<dim>::prepare_marking() {
  times.measure("indicators", [&] {
    complete_indicators(*setup.method, setup.refinement, setup.waves, goal_shares(), *results);
  });
}

template <int dim>
void Run<dim>::mark() {
  RefinementManager::Advice advice;
  advice.required = in_the_way_of_a_bound();
  times.measure("indicators", [&] {
    setup.also_near.flag(setup.problem.mesh, mesh.cells(), advice.required);
    if (setup.refinement.raises_by_axis() && loop_state.may_raise_by_axis)
      advice.raised = raised_by_axis(setup.waves, results.value(), advice.required);
  });
  advice.cut = [&](std::vector<CellChange> &changes) {
    return times.measure("indicators", [&] {
      if (!sheets)
        sheets.emplace(setup.problem.mesh);
      std::vector<AxisOrders> raised;
      for (int c = 0; c < mesh.cells().n_owned() && setup.refinement.may_raise(); ++c)
        raised.push_back(advice.raised ? (*advice.raised)[c] : mesh.cells().cells[c].orders + 1);
      return cut_in_place_of_splits(
          *sheets, mesh.cells(),
          directions_of(*setup.method, setup.waves, results.value(), changes), raised, changes);
    });
  };
  remember(setup.refinement.plan(mesh.cells(), results.value().indicators, advice));
}

template <int dim>
std::vector<bool> Run<dim>::in_the_way_of_a_bound() const {
  // Only a tolerance needs a ±. Without one, the meshes are those of the marking rule alone.
  if (!setup.has_tolerance())
    return {};
  std::vector<bool> all(mesh.cells().n_owned());
  const std::vector<double> shares = goal_shares();
  for (std::size_t g = 0; g < shares.size(); ++g) {
    if (shares[g] == 0)
      continue;
    const GoalAssessment &found = results.value().goals.at(g).assessment.value();
    const std::vector<bool> own = !found.evidence.is_resolved ? found.unresolved
                                  : rests_on_guesses(evidence_of(setup.goals()[g].name, loop_state))
                                      ? select_bulk(found.doubts, 0.8, comm)
                                      : std::vector<bool>();
    for (std::size_t c = 0; c < own.size(); ++c)
      all[c] = all[c] || own[c];
  }
  return all;
}

template <int dim>
void Run<dim>::mark(const std::vector<bool> &marked) {
  if (setup.method->element.test_pieces > 1)
    throw InputError("a refined test mesh needs uniform refinement in h.");
  remember(setup.refinement.plan_for(marked, mesh.cells(), results.value().indicators));
}

template <int dim>
void Run<dim>::postprocess(const std::function<std::filesystem::path()> &folder) {
  if (setup.postprocessing.empty())
    return;
  const Postprocessor::Values values = times.measure(
      "output", [&] { return setup.postprocessing.run(*view_of(cycle(false)), folder(), comm); });
  for (const auto &[column, value] : values)
    loop_state.cycles.back().extras[column] = results.value().record.extras[column] = value;
}

template <int dim>
void Run<dim>::refine() {
  if (on_any_rank(static_cast<int>(cells.size()) != mesh.cells().n_owned(), comm))
    throw RunError("the marking failed, so there is nothing to refine by.");
  refuse(loop_state.memory_shortage);
  forget_solution();
  const bool has_cuts = !loop_state.next_cuts.empty();
  times.measure("mesh", [&] {
    std::vector<CellChange> changes;
    std::vector<DenseVector> carried;
    for (SavedCell &cell : std::exchange(cells, {})) {
      changes.push_back(cell.change);
      carried.push_back(std::move(cell.values));
    }
    inherited = with_advice([&] {
      return has_cuts ? mesh.cut(std::exchange(loop_state.next_cuts, {}), changes, carried)
                      : mesh.refine(changes, carried);
    });
  });
  CellCounts n_cells;
  for (int c = 0; c < mesh.cells().n_owned(); ++c)
    ++n_cells[mesh.cells().cells[c].order];
  expected = memory.forecast(n_cells);
  expected.dofs *= share_of_highest_orders(mesh.cells());
  // The plan does not tell how many cells a cut makes.
  if (has_cuts)
    refuse(memory.shortage(static_cast<int>(loop_state.cycles.size()), expected));
}

template <int dim>
void Run<dim>::restore(const Checkpoint &checkpoint) {
  DPGSTAR_ASSERT(loop_state.cycles.empty(), "only a run that has not begun is restored");
  loop_state = checkpoint.head.state;
  loop_state.norm = norm;
  start -= loop_state.cycles.back().seconds;
  cells = times.measure("mesh", [&] { return restore_mesh(checkpoint, mesh); });
  look_ahead();
}

template <int dim>
void Run<dim>::solve_again() {
  for (SavedCell &cell : std::exchange(cells, {}))
    inherited.push_back({false, cell.orders.highest(), std::move(cell.values)});
  CycleRecord known = loop_state.cycles.back();
  loop_state.cycles.pop_back();
  CycleResults &found = results.emplace(solve_on_this_mesh());
  for (std::size_t g = 0; g < known.goals.size(); ++g) {
    GoalRecord &goal = known.goals[g];
    const GoalRecord &again = found.record.goals[g];
    if (!again.estimate || !goal.estimate || goal.bound ||
        evidence_of(goal.name, loop_state).empty())
      continue;
    std::vector<GoalEvidence> &evidence = loop_state.evidence[goal.name];
    evidence.back() = evidence_in(found, g, again.value.value());
    if (const std::optional<double> bound = goal_bound(evidence))
      goal.bound = *bound + std::abs(goal.value.value() - again.value.value());
  }
  known.write_goal_columns();
  loop_state.cycles.push_back(found.record = known);
  prepare_marking();
}

template <int dim>
FinishedCycle<dim> Run<dim>::cycle(bool is_last) const {
  const CycleResults &found = results.value();
  return {mesh, found.discretization(), found, is_last, loop_state, cells, *setup.method};
}

template <int dim>
CycleResults Run<dim>::solve_on_this_mesh() {
  try {
    return solve_with_this_norm();
  } catch (const NormRejected &) {
    store.reset();
    take_norm(fitted_norm());
    return solve_with_this_norm();
  }
}

template <int dim>
CycleResults Run<dim>::solve_with_this_norm() {
  forget_solution();
  store->set_memory(memory.for_factors(expected));
  const Problem &problem = setup.problem;
  const OrderRule rule = setup.refinement.order_rule();
  const auto make_space = [&](const OrderShift &shift) -> const InterfaceSpace & {
    // A form that is applied point by point has the impedances as terms of its own.
    const bool has_impedances = !setup.method->element.is_matrix_free();
    return times
        .measure("spaces",
                 [&] { return &spaces.emplace_back(mesh, problem, shift, rule, has_impedances); })
        ->interfaces();
  };
  std::list<Spaces<dim>> further;
  CycleInput input{problem, setup.waves, make_space(0), *store, setup.solver, times, make_space};
  input.solver.cg_stalls = loop_state.cg_stalls;
  input.make_skeleton = [&](const Variables &variables, int raised) -> const InterfaceSpace & {
    return times.measure("spaces", [&] { return &further.emplace_back(mesh, variables, raised); })
        ->interfaces();
  };
  input.inherited = std::exchange(inherited, {});
  input.n_carried = loop_state.n_carried;
  input.norm_serves = norm.serves();
  input.try_norm = [&](LinearSystem &system) {
    try_norm(system);
    input.norm_serves = norm.serves();
  };
  input.number = static_cast<int>(loop_state.cycles.size());

  CycleResults found = with_advice([&] { return setup.method->solve_and_estimate(input); });
  spaces.remove_if([&](const Spaces<dim> &any) {
    return &any.interfaces() != &input.space && &any.interfaces() != &found.discretization().space;
  });
  if (setup.method->has_test_norm())
    memory.learn_from(found.discretization());
  loop_state.cg_stalls = loop_state.cg_stalls || found.has_fallen_back;
  for (const std::string &text : found.notes)
    note(text);
  store->forget_unused();
  return found;
}

template <int dim>
void Run<dim>::complete(CycleRecord &record) const {
  record.cycle = static_cast<int>(loop_state.cycles.size());
  record.cells = global_sum(mesh.cells().n_owned(), comm);
  if (exact_goal && record.goals[0].value)
    record.goals[0].error = *exact_goal - *record.goals[0].value;
  record.write_goal_columns();
  record.seconds = global_max(times.elapsed() - start, comm);
  for (const auto &[name, value] : record.by_name())
    if (!std::isfinite(value))
      throw RunError(name + " is not finite in cycle " + std::to_string(record.cycle) +
                     ". Are the data of a sane size?");
}

template <int dim>
void Run<dim>::remember(const RefinementPlan &plan) {
  const CycleResults &found = results.value();
  const Discretization &discretization = found.discretization();
  note(plan.limit_note);
  cells.clear();
  loop_state.cuts = mesh.cells().trees->cuts();
  loop_state.next_cuts = plan.cuts;
  const bool is_carried = setup.method->starts_from_last_cycle();
  // A saved cell's dofs must be those of its own order.
  const std::vector<const Solution *> kept =
      !is_carried || setup.solver.type == SolverType::direct || !plan.cuts.empty() ||
              setup.refinement.order_rule() == OrderRule::maximum
          ? std::vector<const Solution *>()
          : found.all_solutions();
  loop_state.n_carried = static_cast<int>(kept.size());
  loop_state.refines = plan.refines;
  for (DenseVector &dofs : cell_dofs(discretization, kept)) {
    const Cell &cell = mesh.cells().cells[cells.size()];
    if (is_carried && setup.problem.survey.is_nonlinear) {
      const auto [batch, column] = discretization.place_of(static_cast<int>(cells.size()));
      const auto fields = found.solution.fields[batch].col(column);
      dofs.conservativeResize(dofs.size() + fields.size());
      dofs.tail(fields.size()) = fields;
    }
    cells.push_back({cell.key, cell.orders, plan.changes[cells.size()], std::move(dofs)});
  }
  look_ahead();
}

template <int dim>
void Run<dim>::forget_solution() {
  results.reset();
  spaces.clear();
}

template <int dim>
Mesh<dim> Run<dim>::initial_mesh() {
  const auto &[refinements, orders, cuts] = setup.first_mesh;
  const int order = orders.highest();
  const double n_cells = std::ldexp(Trees(setup.problem.mesh, cuts).size(), dim * refinements);
  expected = memory.forecast({{order, n_cells / size_of(comm)}});
  refuse(memory.shortage(0, expected));
  Mesh<dim> first(setup.problem.mesh, refinements, order, comm, cuts);
  if (!orders.is_isotropic())
    first.refine(with_orders_along_coordinates(first.cells(), orders));
  return first;
}

template <int dim>
void Run<dim>::look_ahead() {
  CellCounts n_cells;
  for (const SavedCell &cell : cells)
    n_cells[cell.change.orders.highest()] += cell.change.split ? power(2, dim) : 1;
  loop_state.memory_shortage =
      memory.shortage(static_cast<int>(loop_state.cycles.size()), memory.forecast(n_cells));
}

template <int dim>
void Run<dim>::refuse(const std::string &shortage) const {
  if (!shortage.empty())
    throw CycleTooLarge(shortage + ".", memory.advice(static_cast<int>(loop_state.cycles.size())));
}

template <int dim>
std::optional<double> Run<dim>::find_exact_goal() {
  if (setup.goal() == nullptr || setup.goals().front().exact_value)
    return std::nullopt;
  std::optional<Integral> exact;
  collectively(comm, [&] { exact = setup.goal()->exact_value(setup.problem); });
  if (exact && exact->uncertainty > 0)
    note("the goal's exact value comes from quadrature, and is known only to about " +
         formatted("%.0e", exact->uncertainty) + ". Goal/Exact value overrides it.");
  return exact ? std::optional(exact->value) : std::nullopt;
}

template <int dim>
void Run<dim>::note(const std::string &text) {
  add_unless_alike(all_notes, text);
}

template class Run<2>;
template class Run<3>;

} // namespace dpgstar
