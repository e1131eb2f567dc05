// The marking strategies of Keith's thesis, 7.5.

#include <dpgstar/adaptivity/marking.h>

namespace dpgstar {
namespace {

bool add(const char *name, const char *meaning, const MarkingRule &rule) {
  return MarkingRules::add(
      {name, meaning, {}, [rule](const Parameters &, const Symbols &) { return rule; }});
}

DenseVector smr(const Indicators &of) {
  return of.primal;
}

DenseVector gmr1(const Indicators &of) {
  return of.primal.cwiseProduct(of.dual);
}

DenseVector gmr2(const Indicators &of) {
  return (of.eta * of.dual).cwiseAbs2() + (of.eta_dual * of.primal).cwiseAbs2();
}

DenseVector estimate(const Indicators &of) {
  return of.goal_error;
}

MarkingRule interval(const Parameters &parameters, const Symbols & /*symbols*/) {
  if (parameters["Adaptivity/Error bound"].value != "guaranteed")
    parameters["Adaptivity/Marking"].refuse("this rule needs Adaptivity/Error bound = guaranteed.");
  return {estimate, true, 2, 1, {}, true};
}

const bool registered =
    add("uniform", "every cell.", {{}, false}) &&
    add("smr", "by the solution's indicator eta_K.", {smr, false, 1, 2}) &&
    add("gmr1", "by the product eta_K eta*_K of the primal and the dual indicator.",
        {gmr1, true, 2, 1}) &&
    add("gmr2", "by eta^2 eta*_K^2 + eta_K^2 eta*^2.", {gmr2, true, 1, 1}) &&
    add("estimate", "by the cell's share of the goal's ±, from the solve at one order more.",
        {estimate, true, 2, 1, {}, true}) &&
    MarkingRules::add(
        {"interval", "by the cell's share of the width of the guaranteed interval.", {}, interval});

} // namespace
} // namespace dpgstar
