#include <dpgstar/base/text.h>
#include <dpgstar/goals/goal.h>

#include <cmath>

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

void check_weight(const Expression &weight, const std::vector<Patch> &patches,
                  int initial_refinements) {
  const int dim = patches.front().shape.dim;
  const bool is_affordable = std::ldexp(patches.size(), dim * (initial_refinements + 3)) < 3e6;
  const Nodes &nodes =
      gauss_rule(is_affordable ? std::min(8 << initial_refinements, 64) : 2).points;
  bool is_seen = false;
  for (const auto &[shape, face] : patches) {
    const Grid grid = face < 0 ? cell_grid(dim, is_seen ? gauss_rule(2).points : nodes)
                               : face_grid(dim, face, nodes);
    is_seen =
        !weight(shape.offsets_at(grid).colwise() + shape.origin, shape.region).isZero(0) || is_seen;
  }
  if (!is_seen && is_affordable && initial_refinements <= 3)
    weight.entry().refuse("the weight is zero at every quadrature point, and so is the goal. If "
                          "its support is small, refine the initial mesh.");
}

Expression read_weight(const Entry &entry, const Problem &problem, const Variable &variable) {
  Expression weight(for_all_components(entry, "1", variable.n_components), problem.symbols,
                    variable.n_components);
  if (weight.is_zero())
    entry.refuse("the weight is zero everywhere, and so is the goal.");
  return weight;
}

} // namespace dpgstar
