#include <dpgstar/base/text.h>
#include <dpgstar/study/run_setup.h>

#include <algorithm>

namespace dpgstar {

Declarations all_declarations() {
  Declarations declarations{
      {"Mesh/Initial refinements", "0", Pattern::integer(0, 15),
       "Uniform refinements before cycle 0."},
      {"Discretization/Method", "dpg", Pattern::choice({"dpg"}), "How the problem is solved."},
      {"Discretization/Formulation", "ultraweak", Pattern::choice({"ultraweak"}), "The weak form."},
      {"Discretization/Order", "2", Pattern::integer(1, 6),
       "p: the fields and the fluxes have the degree p - 1, and the traces p."},
      {"Adaptivity/Cycles", "12", Pattern::integer(0, 10000), "At most this many refinements."},
      {"Adaptivity/Maximum dofs", "1e6", Pattern::real(0, 2e9),
       "The run stops after the first cycle with more."},
      {"Output/Graphics", "last", Pattern::choice({"last", "every", "none"}),
       "For which cycles to write VTU files."}};
  Problem::declare(declarations);
  ElementSettings::declare(declarations);
  declare_goals(declarations);
  RefinementManager::declare(declarations);
  DualIndicators::declare(declarations, "Adaptivity/Dual indicator", "explicit",
                          "eta*_K, the error indicator of the dual problem.");

  const std::vector<std::string> sections{"Dimension",           "Mesh",   "Equation",
                                          "Boundary conditions", "Goal",   "Discretization",
                                          "Adaptivity",          "Solver", "Output"};
  const auto place = [&](const Declaration &declaration) {
    const std::string &path = declaration.path;
    return std::pair(std::find(sections.begin(), sections.end(), path.substr(0, path.find('/'))),
                     std::count(path.begin(), path.end(), '/'));
  };
  std::stable_sort(declarations.begin(), declarations.end(),
                   [&](const auto &a, const auto &b) { return place(a) < place(b); });
  return declarations;
}

RunSetup::RunSetup(const Parameters &parameters, const std::optional<CoarseMesh> &mesh)
    : problem(mesh ? Problem(parameters, *mesh) : Problem(parameters)),
      initial_refinements(parameters["Mesh/Initial refinements"].integer()),
      order(parameters["Discretization/Order"].integer()),
      element(ElementSettings::read(parameters)),
      goal(Goals::get(parameters["Goal/Type"].value).make(parameters, problem)),
      refinement(parameters), cycles(parameters["Adaptivity/Cycles"].integer()),
      maximum_dofs(parameters["Adaptivity/Maximum dofs"].real()),
      graphics(parameters["Output/Graphics"].value) {
  const double n_cells =
      std::ldexp(problem.mesh.cells().size(), problem.dim() * initial_refinements);
  if (n_cells > 1e8)
    parameters["Mesh/Initial refinements"].refuse("this makes " + grouped(n_cells) +
                                                  " cells. The limit is 100,000,000.");
  if (refinement.uses_dual() && !goal)
    parameters["Adaptivity/Marking"].refuse("goal-oriented marking needs a goal. Set Goal/Type.");
  if (!goal)
    return;
  if (const Entry exact = parameters["Goal/Exact value"]; !exact.value.empty())
    exact_goal = problem.symbols.number(exact);
  // SMR is the baseline for the cost, so it does no dual work.
  if (refinement.uses_dual() || refinement.is_uniform())
    dual_indicator =
        DualIndicators::get(parameters["Adaptivity/Dual indicator"].value).make(parameters);
}

} // namespace dpgstar
