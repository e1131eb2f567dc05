// Interval arithmetic in the mean-value form (Moore, 1966), which also follows each irregularity to
// the results.

#include "formulas/enclosure.h"

#include "algebra/dense.h"
#include "formulas/domains.h"
#include "formulas/functions.h"
#include "formulas/table.h"

#include <bitset>

namespace dpgstar {
namespace {

/// A difference below this share of its terms is round-off, and has no sign change to look for.
constexpr double round_off = 1e-14;
/// The last stands for all further ones.
constexpr std::size_t n_marks = 64;

struct Term : Enclosure {
  using Enclosure::Enclosure;

  bool is_constant() const { return singleton(range); }

  double amplitude = 0;
  /// The irregularities that cause it.
  std::bitset<n_marks> marks;
  /// The innermost part that this is a function of, and its gradient.
  int source = -1;
  Gradient across{0.0, 0.0, 0.0};
  bool is_continuous = true;
  bool is_piecewise_constant = true;
};

/// A product in which 0 wins over infinity.
double times(double a, double b) {
  return a == 0 || b == 0 ? 0 : a * b;
}

/// The most by which it changes between jumps.
double variation(const Enclosure &a) {
  return 2 * (norm(a.gradient[0]) + norm(a.gradient[1]) + norm(a.gradient[2]));
}

Interval range_of(const Function &function, const Interval &x) {
  return or_whole(function.range != nullptr
                      ? function.range(x)
                      : between(function.value(x.lower()), function.value(x.upper())));
}

/// Of a function's slope, as a formula in its argument x and its value y.
Interval range_of(const Formula &slope, const Interval &x, const Interval &y) {
  const Formulas &parts = slope.operands();
  const auto part = [&](int k) { return range_of(parts[k], x, y); };
  switch (slope.operation()) {
  case Operation::number:
    return slope.value();
  case Operation::variable:
    return slope.index() == 0 ? x : y;
  case Operation::add:
    return part(0) + part(1);
  case Operation::subtract:
    return part(0) - part(1);
  case Operation::multiply:
    return parts[0].identity() == parts[1].identity() ? square(part(0)) : part(0) * part(1);
  case Operation::divide:
    return part(0) / part(1);
  case Operation::select:
    return part(1);
  default:
    return range_of(functions()[slope.index()], part(0));
  }
}

const Formula &enclosed_slope(int function) {
  static const Formulas all = [] {
    Formulas slopes;
    for (const Function &each : functions())
      slopes.push_back(
          each.slope != nullptr ? each.slope(Formula::variable(0), Formula::variable(1)) : 0);
    return slopes;
  }();
  return all[function];
}

/// The operations on one box.
class Arithmetic {
public:
  explicit Arithmetic(double steepest) : steepest(steepest) {}

  Term variable(const Enclosure &given) {
    Term result;
    static_cast<Enclosure &>(result) = given;
    result.is_piecewise_constant = false;
    return finish(result, result, result, true);
  }

  Term apply(const Formula &part, const Term &a, const Term &b, const Term &c) {
    switch (part.operation()) {
    case Operation::add:
      return sum(a, 1, b);
    case Operation::subtract:
      return sum(a, -1, b);
    case Operation::multiply:
    case Operation::chain:
      return product(a, b);
    case Operation::divide:
      return product(a, reciprocal(b));
    case Operation::power:
      return power(a, b);
    case Operation::minimum:
    case Operation::maximum:
      return extreme(a, b, part.operation() == Operation::maximum);
    case Operation::atan2:
      return angle(a, b);
    case Operation::less:
    case Operation::less_equal:
      return less(a, b, part.operation() == Operation::less_equal);
    case Operation::equal:
      return sum(1, -1, truth(sum(a, -1, b)));
    case Operation::not_equal:
      return truth(sum(a, -1, b));
    case Operation::both:
      return product(truth(a), truth(b));
    case Operation::either:
      return extreme(truth(a), truth(b), true);
    case Operation::select:
      return choice(truth(a), b, c);
    case Operation::function:
      return function(part.index(), a);
    case Operation::table:
    case Operation::table_slope:
      return table(*part.table(), a, part.operation() == Operation::table_slope);
    default:
      return a;
    }
  }

  std::vector<Irregularity> found;

private:
  /// Completes a result from its operands, and narrows its range by the mean-value form.
  Term finish(Term result, const Term &a, const Term &b, bool is_new_source = false) {
    result.is_continuous = result.is_continuous && a.is_continuous && b.is_continuous;
    result.range = or_whole(result.range);
    result.centre = or_whole(result.centre);
    for (Interval &slope : result.gradient)
      slope = or_whole(slope);
    if (const Interval linear = result.centre + Interval(-0.5, 0.5) * variation(result);
        result.is_continuous && overlap(result.range, linear))
      result.range = intersect(result.range, linear);
    if (result.is_constant())
      return result.range.lower();
    result.is_piecewise_constant = a.is_piecewise_constant && b.is_piecewise_constant;
    result.amplitude = std::fmin(result.amplitude, width(result.range));
    if (result.amplitude == 0)
      result.marks.reset();
    const Term &one = a.is_constant() ? b : a;
    is_new_source = is_new_source || (!b.is_constant() && b.source != one.source);
    result.source = is_new_source ? n_sources++ : one.source;
    result.across = is_new_source ? result.gradient : one.across;
    return result;
  }

  /// Makes all of a result's variation irregular. A function of mere steps has no irregularity of
  /// its own.
  void mark(Term &result, const Term &argument, std::optional<double> level) {
    result.amplitude = HUGE_VAL;
    result.marks |= argument.marks;
    if (argument.is_piecewise_constant)
      return;
    result.marks.set(std::min(found.size(), n_marks - 1));
    Irregularity &own = found.emplace_back(Irregularity{argument.across, {}});
    if (!level)
      return;
    own.level = argument;
    own.level->range -= *level;
    own.level->centre = argument.is_continuous ? argument.centre - *level : Interval::whole();
  }

  Term sum(const Term &a, double sign, const Term &b) {
    Term result;
    result.range = a.range + sign * b.range;
    result.centre = a.centre + sign * b.centre;
    for (int i = 0; i < 3; ++i)
      result.gradient[i] = a.gradient[i] + sign * b.gradient[i];
    result.amplitude = a.amplitude + b.amplitude;
    // The far tail of a peak must not count as a second irregularity beside a jump.
    for (const Term *term : {&a, &b})
      if (std::isinf(result.amplitude) || term->amplitude > round_off * result.amplitude)
        result.marks |= term->marks;
    return finish(result, a, b);
  }

  Term product(const Term &a, const Term &b) {
    Term result;
    result.range = &a == &b ? square(a.range) : a.range * b.range;
    result.centre = a.centre * b.centre;
    for (int i = 0; i < 3; ++i)
      result.gradient[i] = a.gradient[i] * b.range + a.range * b.gradient[i];
    result.amplitude = times(a.amplitude, norm(b.range)) + times(norm(a.range), b.amplitude);
    result.marks = a.marks | b.marks;
    return finish(result, a, b);
  }

  /// The chain rule, for a function with these values and slopes on the range of a.
  static Term composed(const Term &a, const Interval &range, const Interval &centre,
                       const Interval &slope) {
    Term result;
    result.range = or_whole(range);
    result.centre = centre;
    for (int i = 0; i < 3; ++i)
      result.gradient[i] = or_whole(slope) * a.gradient[i];
    result.amplitude = times(norm(or_whole(slope)), a.amplitude);
    result.marks = a.marks;
    return result;
  }

  Term smooth(const Term &a, const Interval &range, const Interval &centre, const Interval &slope) {
    Term result = composed(a, range, centre, slope);
    const double rise = times(norm(or_whole(slope)), std::min(width(a.range), variation(a)));
    if (!(rise <= steepest * width(result.range)) || std::isinf(rise))
      mark(result, a, std::nullopt);
    return finish(result, a, a);
  }

  Term reciprocal(const Term &a) {
    const Interval range = 1.0 / a.range;
    return smooth(a, range, 1.0 / a.centre, -square(range));
  }

  Term power(const Term &a, const Term &b) {
    if (!b.is_constant())
      return function(find_function("exp"), product(b, function(find_function("log"), a)));
    const auto raised = [](const Interval &x, double e) {
      if (e == std::round(e) && std::abs(e) < 1e6)
        return e == 0 ? Interval(1) : pow(x, static_cast<int>(e));
      return between(std::pow(std::max(x.lower(), 0.0), e), std::pow(std::max(x.upper(), 0.0), e));
    };
    const double e = b.range.lower();
    return smooth(a, raised(a.range, e), raised(a.centre, e), e * raised(a.range, e - 1));
  }

  /// Of a function that only jumps. `level` is where, if it does so once.
  Term steps(const Term &a, const Interval &range, const Interval &centre,
             std::optional<double> level) {
    Term result = composed(a, range, centre, 0.0);
    result.is_continuous = false;
    if (!result.is_constant())
      mark(result, a, level);
    result = finish(result, a, a);
    result.is_piecewise_constant = true;
    return result;
  }

  Term function(int index, const Term &a) {
    static const int absolute = find_function("abs");
    static const int sign = find_function("sign");
    const Function &own = functions()[index];
    if (index == sign)
      return a.is_constant()
                 ? own.value(a.range.lower())
                 : choice(less(a, 0, false), -1,
                          a.is_piecewise_constant || a.marks.any() ? less(0, a, false) : 1);
    const Interval range = range_of(own, a.range);
    const Interval centre = range_of(own, a.centre);
    if (index == absolute && a.range.lower() < 0 && a.range.upper() > 0)
      return kink(a, range, centre, {-1, 1}, 0);
    if (index == absolute)
      return product(a.range.upper() > 0 ? 1 : -1, a);
    if (own.slope != nullptr)
      return smooth(a, range, centre, range_of(enclosed_slope(index), a.range, range));
    // The others round, at the whole numbers or halfway between.
    std::optional<double> level;
    if (width(range) == 1)
      level = own.value(range.lower() + 0.25) != range.lower()   ? range.lower()
              : own.value(range.lower() + 0.75) != range.lower() ? range.lower() + 0.5
                                                                 : range.upper();
    return steps(a, range, centre, level);
  }

  Term kink(const Term &a, const Interval &range, const Interval &centre, const Interval &slope,
            std::optional<double> level) {
    Term result = composed(a, range, centre, slope);
    mark(result, a, level);
    return finish(result, a, a);
  }

  Term table(const Table &of, const Term &a, bool is_slope) {
    const auto [values, slopes, n_kinks, first] = of.over(a.range);
    const Table::Stretch centre = of.over(a.centre);
    const std::optional<double> level = n_kinks == 1 ? std::optional(first) : std::nullopt;
    return is_slope      ? steps(a, slopes, centre.slopes, level)
           : n_kinks > 0 ? kink(a, values, centre.values, slopes, level)
                         : finish(composed(a, values, centre.values, slopes), a, a);
  }

  /// A smooth function is zero almost nowhere, so its sign counts only where it changes.
  Term less(const Term &a, const Term &b, bool or_equal) {
    const Term gap = sum(a, -1, b);
    const auto holds = [&](double x) { return (or_equal ? x <= 0 : x < 0) ? 1.0 : 0.0; };
    if (width(gap.range) <= round_off * std::min(norm(a.range), norm(b.range)) &&
        std::isfinite(width(gap.range)))
      return holds(median(gap.range));
    if (gap.marks.none() && (gap.range.lower() == 0 || gap.range.upper() == 0))
      return holds(gap.range.lower() + gap.range.upper());
    const auto on = [&](const Interval &x) { return between(holds(x.lower()), holds(x.upper())); };
    return steps(gap, on(gap.range), on(gap.centre), 0);
  }

  /// 1 where it is not zero, and else 0.
  Term truth(const Term &a) {
    if (a.is_constant() || a.marks.none() || !zero_in(a.range))
      return a.is_constant() && a.range.lower() == 0 ? 0 : 1;
    Term result = a;
    result.range = result.centre = {0, 1};
    result.gradient = {0.0, 0.0, 0.0};
    result.amplitude = 1;
    result.is_continuous = false;
    result.is_piecewise_constant = true;
    return result;
  }

  static Term either_of(const Term &a, const Term &b) {
    Term result;
    result.range = hull(a.range, b.range);
    result.centre = hull(a.centre, b.centre);
    for (int i = 0; i < 3; ++i)
      result.gradient[i] = hull(a.gradient[i], b.gradient[i]);
    result.amplitude = HUGE_VAL;
    result.marks = a.marks | b.marks;
    return result;
  }

  Term choice(const Term &test, const Term &yes, const Term &no) {
    if (test.is_constant())
      return test.range.lower() != 0 ? yes : no;
    Term result = either_of(yes, no);
    result.marks |= test.marks;
    result.is_continuous = false;
    const Term branches = finish(result, yes, no);
    return finish(branches, yes.is_constant() && no.is_constant() ? test : branches, test);
  }

  Term extreme(const Term &a, const Term &b, bool is_maximum) {
    const Term gap = sum(a, -1, b);
    if (gap.range.lower() >= 0 || gap.range.upper() <= 0)
      return (gap.range.lower() >= 0) == is_maximum ? a : b;
    Term result = either_of(a, b);
    result.range = is_maximum ? max(a.range, b.range) : min(a.range, b.range);
    result.centre = is_maximum ? max(a.centre, b.centre) : min(a.centre, b.centre);
    mark(result, gap, 0);
    return finish(result, a, b);
  }

  Term angle(const Term &y, const Term &x) {
    static const int arc = find_function("atan");
    const double side = zero_in(y.range) ? 0 : abs(y.range).lower();
    if (x.range.lower() > side)
      return function(arc, product(y, reciprocal(x)));
    if (side > 0 && side > -x.range.upper())
      return sum(std::copysign(M_PI_2, y.range.lower()), -1,
                 function(arc, product(x, reciprocal(y))));
    const Term turn = choice(less(y, 0, false), -M_PI, M_PI);
    if (x.range.upper() < 0)
      return sum(turn, 1, function(arc, product(y, reciprocal(x))));
    // The box has the origin.
    Term result = composed(x, {-M_PI, M_PI}, {-M_PI, M_PI}, Interval::whole());
    result.is_continuous = false;
    mark(result, x, std::nullopt);
    mark(result, y, std::nullopt);
    return finish(result, x, y);
  }

  double steepest;
  int n_sources = 0;
};

} // namespace

Encloser::Encloser(const Formulas &formulas) : program(with_explicit_domains(formulas)) {
  for (const auto &[part, operands] : program.instructions)
    has_other_steps = has_other_steps || (part.operation() == Operation::divide
                                              ? part.operands()[1].varies()
                                              : part.operation() > Operation::multiply);
}

Enclosed Encloser::operator()(const std::vector<Enclosure> &variables, double steepest,
                              const DenseVector &floors) const {
  Arithmetic arithmetic(steepest);
  static std::vector<Term> terms;
  terms.resize(program.instructions.size());
  auto next = terms.begin();
  for (const auto &[part, operands] : program.instructions) {
    const auto operand = [&, &places = operands](int k) -> const Term & {
      return terms[std::max(places[k], 0)];
    };
    if (!part.varies())
      *next++ = part.value();
    else if (part.operation() != Operation::variable)
      *next++ = arithmetic.apply(part, operand(0), operand(1), operand(2));
    else
      *next++ = part.index() < static_cast<int>(variables.size())
                    ? arithmetic.variable(variables[part.index()])
                    : Term();
  }

  Enclosed result{{}, DenseVector(size()), DenseVector(size()), {}, {}};
  std::bitset<n_marks> marks;
  for (Index f = 0; f < size(); ++f) {
    const Term &term = terms[program.results[f]];
    result.ranges.push_back(term.range);
    result.centres[f] = std::isfinite(width(term.centre)) ? median(term.centre) : 0;
    result.amplitudes[f] = term.amplitude;
    if (term.amplitude > floors[f])
      marks |= term.marks;
  }
  for (std::size_t k = 0; k < arithmetic.found.size(); ++k)
    if (marks[std::min(k, n_marks - 1)])
      result.irregularities.push_back(arithmetic.found[k]);
    else if (arithmetic.found[k].level)
      result.idle_switches.push_back(arithmetic.found[k]);
  return result;
}

} // namespace dpgstar
