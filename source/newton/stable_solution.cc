// Of a nonlinear problem's solutions, the physical one is stable, and is reached from rest.

#include "base/memory.h"
#include "base/text.h"
#include "discretization/field_transfer.h"
#include "equations/laws.h"
#include "newton/path.h"
#include "newton/stability.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

/// Above this share of the solution, the residual shows that the mesh, and not the problem, may be
/// what ends a path.
constexpr double coarse_residual = 1e-2;

bool has_given_start(const Problem &problem) {
  const Laws *laws = problem.equation->laws();
  return laws != nullptr && std::any_of(laws->starts().begin(), laws->starts().end(),
                                        [](const Expression &start) { return !start.is_zero(); });
}

/// A scalar rests at that value in the range of its prescribed ones which is nearest to zero, and
/// without any at its start. A vector rests at zero.
DenseVector levels_at_rest(const Problem &problem, const InterfaceSpace &space) {
  const Variables &variables = problem.variables();
  const BoundaryValues boundary(space, problem);
  DenseVector lowest = DenseVector::Constant(variables.n_interfaces(), HUGE_VAL);
  DenseVector highest = -lowest;
  space.for_each_segment([&](const InterfaceSpace::Block &, int k, int first, int n) {
    if (boundary.is_free[first])
      return;
    lowest[k] = std::min(lowest[k], boundary.values.segment(first, n).minCoeff());
    highest[k] = std::max(highest[k], boundary.values.segment(first, n).maxCoeff());
  });
  const Matrix start = problem.start(problem.mesh.vertices()[0], problem.mesh.region_id(0));
  DenseVector levels = DenseVector::Zero(lowest.size());
  for (int k = 0; k < levels.size(); ++k)
    if (variables.is_trace(k) && variables.interface_of(k).n_components == 1) {
      const double low = global_min(lowest[k], space.cells().comm());
      const double high = global_max(highest[k], space.cells().comm());
      levels[k] =
          low <= high ? std::clamp(0.0, low, high) : start(variables.interface_components[k].field);
    }
  return levels;
}

class Search {
public:
  Search(const Problem &problem, const InterfaceSpace &space, BlockStore &store,
         const NewtonSettings &settings, const SolverSettings &solver, PhaseTimes &times)
      : problem(problem), space(space), store(store), settings(settings), solver(solver),
        times(times) {}

  NewtonResult along_constant(CellFields start) {
    // A rank without cells has no fields either.
    if (on_any_rank(!start.empty(), space.cells().comm()))
      if (std::optional<NewtonResult> found = attempt(std::move(start)))
        return std::move(*found);
    return judged(follow_constant(problem, space, store, settings, solver, times));
  }

  NewtonResult by_itself(CellFields start) {
    if (has_given_start(problem))
      return solve(std::move(start), settings);
    std::optional<NewtonResult> direct = attempt(std::move(start));
    const bool is_astray = direct && direct->has_stalled &&
                           direct->relative_residual > coarse_residual &&
                           problem.equation->laws() != nullptr;
    if (direct && !direct->is_unstable && !is_astray)
      return std::move(*direct);
    if (direct)
      direct->system.reset();

    NewtonSettings partial = settings;
    partial.loads.levels = levels_at_rest(problem, space);
    const Path path =
        Path::follow(fields_at(partial.loads.levels), partial,
                     [&](double share, const CellFields &from, NewtonSettings newton) {
                       newton.loads.share = share;
                       newton.damps = false;
                       return solve(from, newton);
                     });
    const auto counted = [&](NewtonResult result) {
      result.steps += path.n_solves + (direct ? direct->steps : 0);
      return result;
    };
    if (std::optional<NewtonResult> found = path.reached == 1 ? attempt(path.fields) : std::nullopt;
        found &&
        (!direct || direct->is_unstable || found->relative_residual < direct->relative_residual)) {
      found->continuation_steps = path.n_accepted;
      return counted(std::move(*found));
    }
    if (direct)
      return counted(solve(direct->fields, settings));
    if (!settings.may_wait_for_mesh || !(path.relative_residual > coarse_residual)) {
      if (bad_value)
        std::rethrow_exception(bad_value);
      throw RunError(failure + " Ramped from rest, the loads reached " +
                     formatted("%.3g", 100 * path.reached) + "%.");
    }
    // One linearization there tells where to refine.
    partial.loads.share = std::min(path.reached, 1 - Path::least_step);
    partial.least_step = HUGE_VAL;
    return counted(gauss_newton(problem, space, store, path.fields, partial, solver, times));
  }

private:
  NewtonResult judged(NewtonResult result) const {
    result.is_unstable =
        !result.is_unsettled && times.measure("solve", [&] { return is_unstable(*result.system); });
    return result;
  }

  NewtonResult solve(CellFields start, const NewtonSettings &newton) const {
    return judged(gauss_newton(problem, space, store, std::move(start), newton, solver, times));
  }

  /// Keeps the cause if it fails.
  std::optional<NewtonResult> attempt(CellFields start) {
    try {
      return solve(std::move(start), settings);
    } catch (const OutOfMemory &) {
      throw;
    } catch (const RunError &error) {
      failure = error.what();
    } catch (const InputError &) {
      bad_value = std::current_exception();
    }
    return std::nullopt;
  }

  CellFields fields_at(const DenseVector &levels) const {
    const Variables &variables = problem.variables();
    CellFields fields = zero_fields(space, -1);
    for (DenseVector &own : fields)
      for (int k = 0; k < levels.size(); ++k)
        if (levels[k] != 0)
          own[variables.interface_components[k].field * own.size() / variables.n_fields()] =
              levels[k];
    return fields;
  }

  const Problem &problem;
  const InterfaceSpace &space;
  BlockStore &store;
  const NewtonSettings &settings;
  const SolverSettings &solver;
  PhaseTimes &times;
  std::string failure;
  /// Of a formula or a table, at fields that may be a mere iterate.
  std::exception_ptr bad_value;
};

} // namespace

NewtonResult solve_nonlinear(const Problem &problem, const InterfaceSpace &space, BlockStore &store,
                             CellFields start, const NewtonSettings &settings,
                             const SolverSettings &solver, PhaseTimes &times) {
  Search search(problem, space, store, settings, solver, times);
  return settings.continuation ? search.along_constant(std::move(start))
                               : search.by_itself(std::move(start));
}

} // namespace dpgstar
