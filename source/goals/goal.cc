#include "goals/goal.h"

namespace dpgstar {
namespace {

const bool registered = Goals::add(
    {"none", "there is no goal.", {}, [](const Parameters &, const Problem &, const Entry &) {
       return nullptr;
     }});

} // namespace

void declare_goals(Declarations &declarations) {
  Goals::declare(declarations, "Goal/Type", "none", "The number that is wanted.");
  declarations.insert(
      declarations.end(),
      {{"Goal/Variable", "u", Pattern::text(),
        "A field. For a boundary integral, an interface variable."},
       {"Goal/Weight", "1", Pattern::text(),
        "Multiplies the variable: one expression per component, separated by ';'. "
        "1 sums the components."},
       {"Goal/Marking weight", "", Pattern::text(),
        "If given, the dual indicator follows the goal with this weight, while the goal itself "
        "keeps Weight. Use a smooth one where Weight jumps on the boundary."},
       {"Goal/Exact value", "", Pattern::text(),
        "An expression. Empty: from the exact solution, if there is one."}});
}

} // namespace dpgstar
