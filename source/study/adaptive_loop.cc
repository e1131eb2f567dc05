#include <dpgstar/base/errors.h>
#include <dpgstar/base/text.h>
#include <dpgstar/study/adaptive_loop.h>

#include <algorithm>
#include <cmath>

namespace dpgstar {
namespace {

template <int dim>
class AdaptiveLoop {
public:
  AdaptiveLoop(const RunSetup &setup, MPI_Comm comm, RunObserver &observer, PhaseTimes &times)
      : setup(setup), comm(comm), observer(observer), times(times), start(times.elapsed()),
        store({setup.problem.equation, setup.problem.length, setup.element}),
        mesh(times.measure("mesh",
                           [&] {
                             return Mesh<dim>(setup.problem.mesh, setup.initial_refinements,
                                              setup.order, comm);
                           })),
        exact_goal(times.measure("errors", [&] { return find_exact_goal(); })) {}

  RunOutcome run() {
    for (std::vector<CellChange> changes = cycle(); outcome.conclusion.empty(); changes = cycle())
      times.measure("mesh", [&] { mesh.refine(changes); });
    return outcome;
  }

private:
  /// Algorithm 1 of Keith's thesis, up to the refinement: the spaces must be gone by then.
  std::vector<CellChange> cycle() {
    const Spaces<dim> spaces =
        times.measure("spaces", [&] { return Spaces<dim>(mesh, setup.problem.variables()); });
    const Discretization discretization = times.measure(
        "cell blocks", [&] { return Discretization(setup.problem, spaces.interfaces(), store); });
    CycleResults results = solve_and_estimate(setup, discretization, times);
    store.forget_unused();
    std::vector<CellChange> changes =
        setup.refinement.plan(mesh.cells(), setup.refinement.mark(results.indicators, comm));

    complete(results.record, spaces);
    outcome.cycles.push_back(results.record);
    outcome.conclusion = reason_to_stop(changes);
    times.measure("output", [&] {
      observer.cycle_finished(
          FinishedCycle<dim>{mesh, spaces, discretization, results, !outcome.conclusion.empty()});
    });
    return changes;
  }

  std::optional<double> find_exact_goal() const {
    if (!setup.goal || setup.exact_goal)
      return setup.exact_goal;
    std::optional<Integral> exact;
    collectively(comm, [&] { exact = setup.goal->exact_value(setup.problem); });
    if (exact && exact->uncertainty > std::max(1e-10 * std::abs(exact->value), 1e-15))
      observer.note("the goal's exact value comes from quadrature, and is known only to about " +
                    formatted("%.0e", exact->uncertainty) + ". Goal/Exact value overrides it.");
    return exact ? std::optional(exact->value) : std::nullopt;
  }

  void complete(CycleRecord &record, const Spaces<dim> &spaces) const {
    record.cycle = static_cast<int>(outcome.cycles.size());
    record.cells = global_sum(mesh.cells().n_owned(), comm);
    record.dofs = spaces.n_dofs();
    if (exact_goal && record.goal)
      record.goal_error = *exact_goal - *record.goal;
    record.seconds = global_max(times.elapsed() - start, comm);
    std::vector<std::string> fields;
    for (const auto &[field, error] : record.errors)
      fields.push_back(field);
    for (const auto &[name, value] : record.columns(fields))
      if (!std::isfinite(value.value_or(0)))
        throw RunError(name + " is not finite in cycle " + std::to_string(record.cycle) +
                       ". Are the data of a sane size?");
  }

  std::string reason_to_stop(const std::vector<CellChange> &changes) const {
    const CycleRecord &record = outcome.cycles.back();
    if (record.cycle >= setup.cycles)
      return "reached Cycles = " + std::to_string(setup.cycles);
    if (record.dofs > setup.maximum_dofs)
      return "passed Maximum dofs = " + grouped(setup.maximum_dofs);
    if (!on_any_rank(std::any_of(changes.begin(), changes.end(),
                                 [](CellChange change) { return change.split; }),
                     comm))
      return "every marked cell is at the deepest level";
    return "";
  }

  const RunSetup &setup;
  MPI_Comm comm;
  RunObserver &observer;
  PhaseTimes &times;
  double start;
  BlockStore store;
  Mesh<dim> mesh;
  std::optional<double> exact_goal;
  RunOutcome outcome;
};

} // namespace

RunOutcome run_adaptively(const RunSetup &setup, MPI_Comm comm, RunObserver &observer,
                          PhaseTimes &times) {
  return setup.problem.dim() == 2 ? AdaptiveLoop<2>(setup, comm, observer, times).run()
                                  : AdaptiveLoop<3>(setup, comm, observer, times).run();
}

RunOutcome run_adaptively(const RunSetup &setup, MPI_Comm comm) {
  RunObserver nobody;
  PhaseTimes times;
  return run_adaptively(setup, comm, nobody, times);
}

} // namespace dpgstar
