#include "goals/combination.h"

#include "base/text.h"
#include "formulas/calculus.h"
#include "goals/field_expression.h"
#include "goals/goal.h"

#include <algorithm>
#include <cfloat>

namespace dpgstar {
namespace {

Expression read(const Entry &entry, Symbols symbols, const std::vector<std::string> &names) {
  if (trim(entry.value).empty())
    entry.refuse("a combination needs an expression of other goals.");
  for (const std::string &name : names) {
    if (symbols.constants.count(name) > 0 || name == "pi")
      entry.refuse("'" + name + "' is both a goal and a constant. Give one of them another name.");
    symbols.arguments.push_back(name.empty() ? Symbols::hidden : name);
  }
  // It has no place, so a goal may be called x.
  symbols.dim = 0;
  symbols.regions = {};
  return expression_of_arguments(entry, symbols);
}

const bool registered =
    Goals::add({"combination",
                "Expression of the other goals, by their names.",
                {},
                [](const Parameters &, const Problem &, const Entry &) { return nullptr; }});

} // namespace

GoalCombination::GoalCombination(const Entry &entry, Symbols symbols,
                                 const std::vector<std::string> &names)
    : n_goals(static_cast<int>(names.size())), expression(read(entry, std::move(symbols), names)) {
  for (int g = 0; g < n_goals; ++g)
    if (!names[g].empty() && expression.uses_argument(g))
      named.push_back(g);
  if (named.empty())
    entry.refuse("this names no other goal.");
}

Matrix GoalCombination::arguments_for(const DenseVector &operands) const {
  Matrix arguments = Matrix::Zero(1, n_goals);
  for (Index i = 0; i < operands.size(); ++i)
    arguments(0, named[i]) = operands[i];
  return arguments;
}

std::optional<double> GoalCombination::slope(const Formula &constant, const DenseVector &operands,
                                             const DenseVector &slopes) const {
  const Formula &formula = expression.formulas()[0];
  Formula total = derivative(formula, constant);
  for (Index i = 0; i < slopes.size(); ++i)
    total = total + slopes[i] * derivative(formula, Formula::argument(named[i]));
  const double value =
      Program({total})(Inputs(Positions::Zero(3, 1), 0).add(arguments_for(operands)))(0, 0);
  return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

std::optional<double> GoalCombination::value(const DenseVector &operands) const {
  try {
    return expression(Positions::Zero(3, 1), 0, arguments_for(operands))(0, 0);
  } catch (const DataError &) {
    return std::nullopt;
  }
}

std::optional<double> GoalCombination::bound(const DenseVector &operands,
                                             const DenseVector &bounds) const {
  const std::optional<double> centre = value(operands);
  if (!centre)
    return std::nullopt;
  // From the centre to the box's faces and corners. Of many corners, the two steepest do.
  const Index n = operands.size();
  std::vector<DenseVector> rays;
  DenseVector steepest = bounds;
  for (Index i = 0; i < n; ++i) {
    const DenseVector ray = bounds[i] * DenseVector::Unit(n, i);
    rays.insert(rays.end(), {ray, -ray});
    if (value(operands + ray) < value(operands - ray))
      steepest[i] *= -1;
  }
  rays.insert(rays.end(), {steepest, -steepest});
  for (int corner = 0; n <= 8 && corner < 1 << n; ++corner) {
    DenseVector &ray = rays.emplace_back(bounds);
    for (Index i = 0; i < n; ++i)
      ray[i] *= ((corner >> i) & 1) != 0 ? 1 : -1;
  }
  const auto change = [&](const DenseVector &step) {
    return std::abs(value(operands + step).value_or(HUGE_VAL) - *centre);
  };
  const DenseVector &worst = *std::max_element(
      rays.begin(), rays.end(), [&](const DenseVector &one, const DenseVector &other) {
        return change(one) < change(other);
      });
  const double whole = change(worst);

  // Past a pole the change falls again.
  const double noise = 8 * DBL_EPSILON * std::abs(*centre);
  const auto exceeds = [&](double one, double other) { return one > 1.01 * other + noise; };
  if (!std::isfinite(whole) || exceeds(whole, change(2 * worst)))
    return std::nullopt;
  for (const DenseVector &ray : rays)
    for (int step = 1; step <= 60; ++step)
      if (exceeds(change(std::exp2(-step / 2.0) * ray), whole))
        return std::nullopt;
  return whole + noise;
}

} // namespace dpgstar
