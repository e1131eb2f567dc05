#include "goals/goal.h"

#include "base/text.h"
#include "goals/linear_term.h"

#include <cmath>

namespace dpgstar {
namespace {

const bool registered = Goals::add(
    {"none", "there is no goal.", {}, [](const Parameters &, const Problem &, const Entry &) {
       return nullptr;
     }});

} // namespace

std::vector<LinearTerm> Goal::terms(const Problem & /*problem*/) const {
  return {};
}

const Variable &goal_variable(const Parameters &parameters, const Entry &weight,
                              const Variables &variables, bool is_on_surface) {
  const std::vector<Variable> &all = is_on_surface ? variables.interfaces : variables.fields;
  const Entry name = parameters.beside(weight, "Variable");
  const bool has_u = std::any_of(all.begin(), all.end(),
                                 [](const Variable &any) { return folded(any.name) == "u"; });
  return name.value == "u" && !has_u
             ? all.front()
             : find_variable(all, name, is_on_surface ? "interface variables" : "fields");
}

void declare_goals(Declarations &declarations) {
  Goals::declare(declarations, "Goal/Type", "none", "The number that is wanted.");
  declarations.insert(
      declarations.end(),
      {{"Goal/Variable", "u", Pattern::text(),
        "A field. For a boundary integral, an interface variable. Where the equation has no u, "
        "that stands for its first one."},
       {"Goal/Weight", "1", Pattern::text(),
        "Multiplies the variable: one expression per component, separated by ';'. "
        "1 sums the components. On a boundary it may name the normal nx, ny, nz."},
       {"Goal/Expression", "", Pattern::text(),
        "In place of Variable: any expression of the fields' components, such as u or stress_xx. "
        "On a boundary, also of the interface variables and the normal. Weight is then a scalar."},
       {"Goal/Side", "", Pattern::text(),
        "For Boundaries inside the domain: the region out of which their normal points."},
       {"Goal/Marking weight", "", Pattern::text(),
        "If given, the dual indicator follows the goal with this weight, while the goal itself "
        "keeps Weight. Use a smooth one where Weight jumps on the boundary."},
       {"Goal/Sensitivities", "", Pattern::text(),
        "Some of Equation/Constants, separated by commas. The history gets the goal's derivative "
        "by each."},
       {"Goal/Exact value", "", Pattern::text(),
        "An expression. Empty: from the exact solution, if there is one."}});

  declarations.push_back({"Goals/*/Type", "none", Goals::names(),
                          "As in Goal. The subsection's name is that of the goal."});
  for (const auto &[entry, default_value] : {std::pair("Variable", "u"),
                                             {"Weight", "1"},
                                             {"Expression", ""},
                                             {"Boundaries", ""},
                                             {"Side", ""},
                                             {"Point", ""},
                                             {"Marking weight", ""},
                                             {"Sensitivities", ""}})
    declarations.push_back(
        {std::string("Goals/*/") + entry, default_value, Pattern::text(), "As in Goal."});
  declarations.insert(
      declarations.end(),
      {{"Goals/*/Exact value", "", Pattern::text(),
        "An expression. It adds the goal's error to the history."},
       {"Goals/*/Tolerance", "0", Pattern::real(0, HUGE_VAL),
        "As in Adaptivity. A goal with neither tolerance has those of Adaptivity."},
       {"Goals/*/Relative tolerance", "0", Pattern::real(0, 1), "As in Adaptivity."}});
}

} // namespace dpgstar
