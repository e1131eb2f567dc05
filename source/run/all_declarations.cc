#include "estimators/dual_indicator.h"
#include "input/declarations.h"
#include "mesh/grading.h"
#include "methods/catalogue.h"
#include "run/first_orders.h"
#include "run/run_setup.h"

#include <algorithm>
#include <cmath>

namespace dpgstar {

Declarations all_declarations() {
  Declarations declarations{
      {"Mesh/Initial refinements", "0", Pattern::integer(0, 15),
       "Uniform refinements before cycle 0."},
      order_declaration(),
      {"Adaptivity/Estimate goal error", "false", Pattern::boolean(),
       "By a solve at one order more. A tolerance turns it on."},
      {"Adaptivity/Error bound", "estimated", Pattern::choice({"estimated", "guaranteed"}),
       "The kind of the goal's ±. 'guaranteed' proves an interval for the goal in every cycle, for "
       "diffusion and linear elasticity."},
      {"Output/Condition numbers", "false", Pattern::boolean(),
       "Adds that of the condensed and diagonally scaled A to the history, and its root, which is "
       "that of the whitened matrix."}};
  StoppingRule::declare(declarations);
  declare_methods(declarations);
  declare_problem(declarations);
  declare_grading(declarations);
  ElementSettings::declare(declarations);
  SolverSettings::declare(declarations);
  declare_goals(declarations);
  Constraint::declare(declarations);
  OutputSettings::declare(declarations);
  Postprocessing::declare(declarations);
  RefinementManager::declare(declarations);
  NearBoundaries::declare(declarations);
  DualIndicators::declare(declarations, "Adaptivity/Dual indicator", "explicit",
                          "eta*_K, the error indicator of the dual problem.");

  const std::vector<std::string> sections{
      "Dimension",   "Mesh",   "Equation", "Boundary conditions",
      "Constraints", "Goal",   "Goals",    "Discretization",
      "Adaptivity",  "Solver", "Output"};
  const auto place = [&](const Declaration &declaration) {
    const std::string &path = declaration.path;
    return std::pair(std::find(sections.begin(), sections.end(), path.substr(0, path.find('/'))),
                     std::count(path.begin(), path.end(), '/'));
  };
  std::stable_sort(declarations.begin(), declarations.end(),
                   [&](const auto &a, const auto &b) { return place(a) < place(b); });
  return merged(declarations);
}

} // namespace dpgstar
