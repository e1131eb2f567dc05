// Continuation in one of the user's constants. Whatever is defined from it follows it.

#include "base/memory.h"
#include "base/text.h"
#include "formulas/vocabulary.h"
#include "newton/path.h"

#include <dpgstar/base/errors.h>

namespace dpgstar {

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
  return Continuation{
      name, symbols.number({entry.path, entry.value.substr(colon + 1), entry.location}), end};
}

NewtonResult follow_constant(const Problem &problem, const InterfaceSpace &space, BlockStore &store,
                             const NewtonSettings &settings, const SolverSettings &solver,
                             PhaseTimes &times) {
  const Continuation &way = settings.continuation.value();
  const auto value_at = [&](double share) {
    return share == 1 ? way.end : way.start + share * (way.end - way.start);
  };
  const auto text_at = [&](double share) {
    return way.name + " = " + formatted("%g", value_at(share));
  };
  // The constraints are stated for the end of the path.
  SolverSettings on_the_way = solver;
  on_the_way.constraints = {};
  const auto solve_at = [&](double share, const CellFields &start, const NewtonSettings &newton) {
    const Problem changed = problem.with_constants({{way.name, value_at(share)}});
    InterfaceSpace own_space = space;
    own_space.apply_impedances(changed.boundary_conditions, *changed.equation);
    const Formulation &formulation = store.formulation();
    BlockStore own_store(
        Formulation(changed.equation, changed, formulation.settings, formulation.stretch),
        store.spare_memory());
    NewtonResult result =
        gauss_newton(changed, own_space, own_store, start, newton, on_the_way, times);
    // It cannot outlive its problem.
    result.system.reset();
    return result;
  };
  NewtonSettings rough = settings;
  rough.least_step = Path::least_step;
  NewtonResult first;
  try {
    first = solve_at(0, {}, rough);
  } catch (const OutOfMemory &) {
    throw;
  } catch (const RunError &error) {
    throw RunError("at the start of the continuation, " + text_at(0) + ": " + error.what());
  }
  const Path path = Path::follow(first.fields, settings, solve_at);
  if (path.reached < 1)
    throw RunError("the continuation reached " + text_at(path.reached) +
                   ", but no step beyond it converges. The solutions may end or turn back "
                   "there. Try a finer first mesh or a higher order.");
  NewtonResult result = gauss_newton(problem, space, store, path.fields, settings, solver, times);
  result.steps += first.steps + path.n_solves;
  result.continuation_steps = path.n_accepted;
  return result;
}

} // namespace dpgstar
