// Continuation in one of the user's constants. Each step is a problem of its own, read from the
// entries with another value, so whatever is defined from the constant follows it.

#include "base/memory.h"
#include "base/text.h"
#include "formulas/vocabulary.h"
#include "methods/gauss_newton.h"

#include <dpgstar/base/errors.h>
#include <dpgstar/base/parallel.h>

#include <algorithm>

namespace dpgstar {
namespace {

/// The path's steps grow while they take half as many of Gauss-Newton, and shrink beyond.
constexpr int easy_steps = 8;
constexpr double shortest_step = 1.0 / 1024;

Parameters with_constant(const Parameters &parameters, const std::string &name, double value) {
  Entry constants = parameters["Equation/Constants"];
  std::vector<std::string> definitions = split(constants.value, ',');
  for (std::string &definition : definitions)
    if (trim(definition.substr(0, definition.find('='))) == name)
      definition = name + "=" + exact_text(value);
  constants.value = join(definitions, ", ");
  return parameters.with(constants);
}

class Path {
public:
  Path(const Problem &problem, const InterfaceSpace &space, BlockStore &store,
       const NewtonSettings &settings, const SolverSettings &solver, PhaseTimes &times)
      : problem(problem), space(space), store(store), settings(settings),
        path(settings.continuation.value()), solver(solver), times(times) {}

  NewtonResult follow() {
    // A point on the way need only be near enough to lead to the next.
    NewtonSettings rough = settings;
    rough.least_step = 3e-3;
    CellFields fields;
    try {
      fields = solve_at(0, {}, rough).fields;
    } catch (const OutOfMemory &) {
      throw;
    } catch (const RunError &error) {
      throw RunError("at the start of the continuation, " + value_text(0) + ": " + error.what());
    }
    rough.max_steps = std::min(settings.max_steps, 2 * easy_steps);
    int n_accepted = 0;
    for (double reached = 0, step = 0.125; reached < 1;) {
      const double next = std::min(1.0, reached + step);
      if (const std::optional<NewtonResult> found = try_at(next, fields, rough)) {
        step = (next - reached) * (found->steps <= easy_steps / 2 ? 2
                                   : found->steps <= easy_steps   ? 1.2
                                                                  : 0.7);
        reached = next;
        fields = found->fields;
        ++n_accepted;
      } else if (step = (next - reached) / 2; step < shortest_step) {
        throw RunError("the continuation reached " + value_text(reached) +
                       ", but no step beyond it converges. The solutions may end or turn back "
                       "there. Try a finer first mesh or a higher order.");
      }
    }
    NewtonResult result = gauss_newton(problem, space, store, fields, settings, solver, times);
    result.steps += n_solves;
    result.continuation_steps = n_accepted;
    return result;
  }

private:
  double value_at(double share) const {
    return share == 1 ? path.end : path.start + share * (path.end - path.start);
  }
  std::string value_text(double share) const {
    return path.name + " = " + formatted("%g", value_at(share));
  }

  /// Nothing if the iteration fails, or overshoots and so may have left the branch.
  std::optional<NewtonResult> try_at(double share, const CellFields &start,
                                     const NewtonSettings &newton) {
    try {
      NewtonResult result = solve_at(share, start, newton);
      return result.has_overshot ? std::nullopt : std::optional(std::move(result));
    } catch (const OutOfMemory &) {
      throw; // A shorter step needs no less.
    } catch (const RunError &) {
      return std::nullopt;
    }
  }

  /// Without its system, which cannot outlive the problem.
  NewtonResult solve_at(double share, const CellFields &start, const NewtonSettings &newton) {
    const Problem changed(problem, path.parameters_at(value_at(share)));
    InterfaceSpace own_space = space;
    own_space.apply_impedances(changed.boundary_conditions, *changed.equation);
    const Formulation &formulation = store.formulation();
    BlockStore own_store(
        Formulation(changed.equation, changed, formulation.settings, formulation.stretch));
    NewtonResult result = gauss_newton(changed, own_space, own_store, start, newton, solver, times);
    n_solves += result.steps;
    result.system.reset();
    return result;
  }

  const Problem &problem;
  const InterfaceSpace &space;
  BlockStore &store;
  const NewtonSettings &settings;
  const Continuation &path;
  const SolverSettings &solver;
  PhaseTimes &times;
  int n_solves = 0;
};

} // namespace

std::optional<Continuation> Continuation::read(const Parameters &parameters) {
  const Entry entry = parameters["Solver/Continuation"];
  if (entry.value.empty())
    return std::nullopt;
  const Entry constants = parameters["Equation/Constants"];
  const Symbols symbols = Symbols::read(parameters["Dimension"].integer(), constants);
  const std::size_t colon = entry.value.find(':');
  const std::string name = trim(entry.value.substr(0, colon));
  if (colon == std::string::npos)
    entry.refuse("write a constant and the value at which it starts, as in 'Re: 100'.");
  const double end = find_constant(symbols, name, entry).value();
  const auto parameters_at = [=](double value) { return with_constant(parameters, name, value); };
  return Continuation{parameters_at, name,
                      symbols.number({entry.path, entry.value.substr(colon + 1), entry.location}),
                      end};
}

NewtonResult solve_nonlinear(const Problem &problem, const InterfaceSpace &space, BlockStore &store,
                             CellFields start, const NewtonSettings &settings,
                             const SolverSettings &solver, PhaseTimes &times) {
  if (!settings.continuation)
    return gauss_newton(problem, space, store, std::move(start), settings, solver, times);
  // A rank without cells has no fields either.
  if (on_any_rank(!start.empty(), space.cells().comm()))
    try {
      return gauss_newton(problem, space, store, std::move(start), settings, solver, times);
    } catch (const RunError &) {
      return Path(problem, space, store, settings, solver, times).follow();
    }
  return Path(problem, space, store, settings, solver, times).follow();
}

} // namespace dpgstar
