#include "formulas/calculus.h"

#include "formulas/functions.h"
#include "formulas/program.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <unordered_map>

namespace dpgstar {
namespace {

bool is_same_name(const Formula &part, const Formula &name) {
  return part.operation() == name.operation() && part.index() == name.index();
}

Formula chain(const Formula &outer, const Formula &inner) {
  return inner.operation() == Operation::number || outer.operation() == Operation::number
             ? outer * inner
             : Formula::apply(Operation::chain, {outer, inner});
}

/// a^b, from the derivatives of a and b.
Formula slope_of_power(const Formula &f, const Formulas &d) {
  const Formula &a = f.operands()[0];
  const Formula &b = f.operands()[1];
  const Formula lower = b.is(2) ? a : b.is(1) ? 1 : Formula::apply(Operation::power, {a, b - 1});
  const Formula log = Formula::apply(Operation::function, {a}, find_function("log"));
  return chain(chain(lower, b), d[0]) + chain(chain(log, f), d[1]);
}

/// Of a part, from those of its operands.
Formula slope_of(const Formula &f, const Formulas &d) {
  if (f.is_step() || std::all_of(d.begin(), d.end(), [](const Formula &one) { return one.is(0); }))
    return 0;
  const Formula &a = f.operands().front();
  const Formula &b = f.operands().back();
  switch (f.operation()) {
  case Operation::constant:
    return d[0];
  case Operation::add:
  case Operation::subtract:
    return f.with(d);
  case Operation::multiply:
    return d[0] * b + a * d[1];
  case Operation::chain:
    return chain(d[0], b) + chain(a, d[1]);
  case Operation::divide:
    return (d[0] - f * d[1]) / b;
  case Operation::power:
    return slope_of_power(f, d);
  case Operation::minimum:
    return select(Formula::apply(Operation::less, {b, a}), d[1], d[0]);
  case Operation::maximum:
    return select(Formula::apply(Operation::less, {a, b}), d[1], d[0]);
  case Operation::atan2:
    return (b * d[0] - a * d[1]) / (a * a + b * b);
  case Operation::select:
    return select(a, d[1], d[2]);
  case Operation::function:
    return chain(functions()[f.index()].slope(a, f), d[0]);
  case Operation::table:
    return Formula::apply(Operation::table_slope, {a}, 0, f.table()) * d[0];
  default:
    return 0;
  }
}

/// Whether it is f / abs(f), or abs(f) / f.
bool is_sign_as_ratio(const Formula &part) {
  const auto is_size_of = [](const Formula &one, const Formula &other) {
    Equivalence classes;
    return one.operation() == Operation::function && one.index() == find_function("abs") &&
           classes.of(one.operands()[0]) == classes.of(other);
  };
  return part.operation() == Operation::divide &&
         (is_size_of(part.operands()[0], part.operands()[1]) ||
          is_size_of(part.operands()[1], part.operands()[0]));
}

/// Of a step between constants: whether it is right where it jumps.
bool is_on_its_edge(const Formula &step) {
  const auto moved = [&](double share) {
    Formulas operands = step.operands();
    operands[0] = operands[0].value() + share * (std::abs(operands[0].value()) + 1e-280);
    return step.with(operands).value();
  };
  return step.is_step() && moved(-1e-12) != moved(1e-12);
}

/// What each step compares or rounds. The condition of a choice is compared with zero.
Formulas arguments_of_steps(const Formulas &formulas) {
  Formulas found;
  for (const Formula &part : parts_of(formulas))
    if (part.is_step() || is_sign_as_ratio(part))
      found.push_back(part);
    else if (part.operation() == Operation::select)
      found.push_back(part.operands()[0]);
  return found;
}

bool have_variable_from(const Formulas &formulas, int first) {
  return std::any_of(formulas.begin(), formulas.end(),
                     [&](const Formula &formula) { return formula.last_variable() >= first; });
}

/// The terms of a sum that have an unknown, or the others. A factor without one is multiplied out.
Formula terms_of(const Formula &formula, int first_unknown, bool with_unknowns) {
  const auto is_data = [&](const Formula &part) { return part.last_variable() < first_unknown; };
  return transformed({formula}, [&](const Formula &part, Formulas terms) {
    if (is_data(part))
      return with_unknowns ? 0 : part;
    const Operation operation = part.operation();
    if (operation == Operation::add || operation == Operation::subtract)
      return part.with(std::move(terms));
    // The formula is linear in all operands but this one.
    const std::size_t k = operation == Operation::divide ||
                                  (operation == Operation::multiply && !is_data(part.operands()[0]))
                              ? 1
                              : 0;
    if ((operation != Operation::multiply && operation != Operation::divide &&
         operation != Operation::select) ||
        !is_data(part.operands()[k]))
      return with_unknowns ? part : 0;
    terms[k] = part.operands()[k];
    return part.with(std::move(terms));
  })[0];
}

Formula either(const Formula &a, const Formula &b) {
  if (a.is(1) || b.is(0) || a.identity() == b.identity())
    return a;
  return a.is(0) || b.is(1) ? b : Formula::apply(Operation::either, {a, b});
}

/// For each part that has an unknown, and for its operands: where a result rests on it, as far as
/// the place decides that.
std::unordered_map<const void *, Formula> uses_of(const Formulas &formulas, int first_unknown) {
  std::unordered_map<const void *, Formula> uses;
  for (const Formula &formula : formulas)
    uses[formula.identity()] = 1;
  const Formulas parts = parts_of(formulas);
  for (auto part = parts.rbegin(); part != parts.rend(); ++part)
    for (std::size_t k = 0; k < part->operands().size() && part->last_variable() >= first_unknown;
         ++k) {
      Formula use = uses.at(part->identity());
      if (const Formula &test = part->operands()[0];
          part->operation() == Operation::select && k > 0 && test.last_variable() < first_unknown)
        use = k == 1 ? select(test, use, 0) : select(test, 0, use);
      Formula &known = uses[part->operands()[k].identity()];
      known = either(known, use);
    }
  return uses;
}

} // namespace

Formulas derivatives(const Formulas &formulas, const Formula &by) {
  return transformed(formulas, [&](const Formula &part, const Formulas &slopes) {
    return is_same_name(part, by) ? 1 : slope_of(part, slopes);
  });
}

bool depend_on(const Formulas &formulas, const Formula &name) {
  const Formulas parts = parts_of(formulas);
  return std::any_of(parts.begin(), parts.end(),
                     [&](const Formula &part) { return is_same_name(part, name); });
}

bool jump_with(const Formulas &formulas, const Formula &name) {
  Formulas steps = arguments_of_steps(formulas);
  steps.erase(
      std::remove_if(steps.begin(), steps.end(),
                     [](const Formula &step) { return !step.varies() && !is_on_its_edge(step); }),
      steps.end());
  return depend_on(steps, name);
}

DataAndRest split_off_data(const Formula &formula, int first_unknown) {
  Formula linear;
  bool is_linear = !have_variable_from(arguments_of_steps({formula}), first_unknown);
  for (int v = first_unknown; v <= formula.last_variable() && is_linear; ++v) {
    const Formula slope = derivative(formula, Formula::variable(v));
    is_linear = slope.last_variable() < first_unknown;
    linear = linear + slope * Formula::variable(v);
  }
  if (!is_linear)
    return {terms_of(formula, first_unknown, false), terms_of(formula, first_unknown, true), false};
  const auto at_zero = [&](const Formula &part, Formulas operands) {
    return part.last_variable() < first_unknown      ? part
           : part.operation() == Operation::variable ? 0
                                                     : part.with(std::move(operands));
  };
  return {transformed({formula}, at_zero)[0], linear, true};
}

Formulas extract_coefficients(Formulas &formulas, int first_unknown, int first_new) {
  const auto uses = uses_of(formulas, first_unknown);
  Formulas coefficients;
  Equivalence classes;
  std::map<int, Formula> variables;
  const auto variable_for = [&](const Formula &coefficient) {
    const auto [known, is_new] =
        variables.emplace(classes.of(coefficient),
                          Formula::variable(first_new + static_cast<int>(coefficients.size())));
    if (is_new)
      coefficients.push_back(coefficient);
    return known->second;
  };
  const auto replaced = [&](const Formula &part, bool is_test) {
    if (part.operation() == Operation::number)
      return part;
    const Formula value = is_test ? select(part, 1, 0) : part;
    const Formula &use = uses.at(part.identity());
    const Formula variable =
        variable_for(part.varies() || !std::isfinite(part.value()) ? select(use, value, 1) : value);
    // A coefficient that is zero may be disturbed a little.
    return is_test ? Formula::apply(Operation::less, {0.5, variable}) : variable;
  };
  const Formulas given = formulas;
  formulas = transformed(given, [&](const Formula &part, Formulas operands) {
    if (part.last_variable() < first_unknown)
      return part;
    for (std::size_t k = 0; k < operands.size(); ++k)
      if (const Formula &operand = part.operands()[k]; operand.last_variable() < first_unknown)
        operands[k] = replaced(operand, (part.operation() == Operation::select && k == 0) ||
                                            part.operation() == Operation::both ||
                                            part.operation() == Operation::either);
    return part.with(std::move(operands));
  });
  for (std::size_t f = 0; f < given.size(); ++f)
    if (given[f].last_variable() < first_unknown)
      formulas[f] = replaced(given[f], false);
  return coefficients;
}

} // namespace dpgstar
