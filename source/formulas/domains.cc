#include "formulas/domains.h"

#include "formulas/functions.h"

#include <cmath>
#include <unordered_map>

namespace dpgstar {
namespace {

Formula at_most(const Formula &a, const Formula &b) {
  return Formula::apply(Operation::less_equal, {a, b});
}

/// 1 where the last operation has a value for these operands, and else 0.
Formula own_domain(const Formula &part, const Formulas &operands) {
  if (part.operation() == Operation::power &&
      (operands[1].varies() || operands[1].value() != std::round(operands[1].value())))
    return at_most(0, operands[0]);
  if (part.operation() != Operation::function)
    return 1;
  // Every function's domain is an interval, whose ends are among -1, 0, 1 and infinity.
  const auto lacks = [&](double x) { return std::isnan(functions()[part.index()].value(x)); };
  const Formula below = lacks(1.5) ? at_most(operands[0], 1) : 1;
  for (const double end : {1, 0, -1})
    if (lacks(end - 0.5))
      return at_most(end, operands[0]) * below;
  return below;
}

} // namespace

Formulas with_explicit_domains(const Formulas &formulas) {
  std::unordered_map<const void *, Formula> domains;
  return transformed(formulas, [&](const Formula &part, const Formulas &operands) -> Formula {
    const auto of = [&](std::size_t k) {
      return k < operands.size() ? domains.at(part.operands()[k].identity()) : 1;
    };
    Formula &domain = domains[part.identity()] = 1;
    if (!part.varies() || operands.empty())
      return part;
    Formula same = Formula::apply(part.operation(), operands, part.index(), part.table());
    switch (part.operation()) {
    case Operation::less:
    case Operation::less_equal:
      return same * of(0) * of(1);
    case Operation::minimum:
    case Operation::maximum:
      domain = of(0);
      return of(1).is(1) ? same : select(of(1), same, operands[0]);
    case Operation::select:
      domain = of(1).is(1) && of(2).is(1) ? 1 : select(operands[0], of(1), of(2));
      return same;
    default:
      domain = of(0) * of(1) * own_domain(part, operands);
      return same;
    }
  });
}

} // namespace dpgstar
