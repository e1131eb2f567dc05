// Continuation in one of the user's constants. Each step is a problem of its own, read from the
// entries with another value, so whatever is defined from the constant follows it.

#include "base/text.h"
#include "methods/gauss_newton.h"

#include <dpgstar/base/errors.h>
#include <dpgstar/base/parallel.h>

#include <algorithm>

namespace dpgstar {
namespace {

/// The path's steps grow while they take half as many of Gauss-Newton, and shrink beyond.
constexpr int easy_steps = 8;
constexpr double shortest_step = 1.0 / 1024;

class Path {
public:
  Path(const Problem &problem, const InterfaceSpace &space, BlockStore &store,
       const NewtonSettings &settings, const SolverSettings &solver, PhaseTimes &times)
      : problem(problem), space(space), store(store), settings(settings),
        path(settings.continuation.value()), solver(solver), times(times) {}

  NewtonResult follow() {
    try {
      solve_at(0, settings);
    } catch (const RunError &error) {
      throw RunError("at the start of the continuation, " + value_text(0) + ": " + error.what());
    }
    NewtonSettings brief = settings;
    brief.max_steps = std::min(settings.max_steps, 3 * easy_steps);
    double step = 0.25;
    for (double reached = 0; reached < 1;) {
      const double next = std::min(1.0, reached + step);
      const CellFields before = fields;
      int n_steps = 0;
      try {
        n_steps = solve_at(next, brief);
      } catch (const RunError &) {
        n_steps = -1;
      }
      if (n_steps >= 0) {
        step = (next - reached) * (n_steps <= easy_steps / 2 ? 2 : n_steps <= easy_steps ? 1 : 0.7);
        reached = next;
        ++n_accepted;
        continue;
      }
      fields = before;
      step = (next - reached) / 2;
      if (step < shortest_step)
        throw RunError(
            "the continuation reached " + value_text(reached) +
            ", but no step beyond it converges. The "
            "solutions may end or turn back there. Try a finer first mesh or a higher order.");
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

  /// Returns the number of steps, or -1 if one overshot, and so may have left the branch.
  int solve_at(double share, const NewtonSettings &newton) {
    const Problem changed(problem, path.parameters_at(value_at(share)));
    InterfaceSpace own_space = space;
    own_space.apply_impedances(changed.boundary_conditions, *changed.equation);
    const Formulation &formulation = store.formulation();
    BlockStore own_store(
        Formulation(changed.equation, changed, formulation.settings, formulation.stretch));
    const NewtonResult result =
        gauss_newton(changed, own_space, own_store, fields, newton, solver, times);
    n_solves += result.steps;
    fields = result.system->state;
    return result.has_overshot ? -1 : result.steps;
  }

  const Problem &problem;
  const InterfaceSpace &space;
  BlockStore &store;
  const NewtonSettings &settings;
  const Continuation &path;
  const SolverSettings &solver;
  PhaseTimes &times;
  /// Of the last problem that was solved.
  CellFields fields;
  int n_solves = 0;
  int n_accepted = 0;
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
  if (symbols.constants.count(name) == 0) {
    std::vector<std::string> names;
    for (const auto &[known, value] : symbols.constants)
      names.push_back(known);
    entry.refuse("'" + name + "' is none of Equation/Constants." + suggestion(name, names));
  }
  const auto parameters_at = [=](double value) {
    std::vector<std::string> definitions = split(constants.value, ',');
    for (std::string &definition : definitions)
      if (trim(definition.substr(0, definition.find('='))) == name)
        definition = name + "=" + exact_text(value);
    Entry changed = constants;
    changed.value = join(definitions, ", ");
    return parameters.with(changed);
  };
  return Continuation{parameters_at, name,
                      symbols.number({entry.path, entry.value.substr(colon + 1), entry.location}),
                      symbols.constants.at(name)};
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
