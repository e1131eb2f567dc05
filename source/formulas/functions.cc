#include "formulas/functions.h"

#include "formulas/table.h"

#include <algorithm>
#include <cmath>

namespace dpgstar {
namespace {

Formula call(const char *name, const Formula &x) {
  return Formula::apply(Operation::function, {x}, find_function(name));
}

double sign(double x) {
  return x > 0 ? 1 : x < 0 ? -1 : 0;
}

double truth(bool is_true) {
  return is_true ? 1 : 0;
}

/// Of Bessel's functions, whose slopes are below 1 from the given argument on.
Interval with_gentle_slope(double (*value)(double), double from, const Interval &x) {
  if (x.lower() >= from)
    return intersect(value(median(x)) + Interval(-0.5, 0.5) * width(x), Interval(-1, 1));
  // Before that, they rise.
  return {value(std::max(x.lower(), 0.0)), x.upper() <= 2 * from ? value(x.upper()) : 1};
}

/// Boost's own takes the remainder by pi, which far from zero loses the ends.
Interval wave(double (*value)(double), double first_peak, const Interval &x) {
  const auto has = [&](double place) {
    return !(std::ceil((x.lower() - place) / (2 * M_PI)) > (x.upper() - place) / (2 * M_PI));
  };
  const Interval ends = between(value(x.lower()), value(x.upper()));
  return {has(first_peak + M_PI) ? -1 : ends.lower(), has(first_peak) ? 1 : ends.upper()};
}

Interval sine(const Interval &x) {
  return wave(std::sin, M_PI_2, x);
}

Interval cosine(const Interval &x) {
  return wave(std::cos, 0, x);
}

} // namespace

const std::vector<Function> &functions() {
  using Arg = const Formula &;
  using Span = const Interval &;
  static const std::vector<Function> all{
      {"sin", std::sin, [](Arg x, Arg) { return call("cos", x); }, sine},
      {"cos", std::cos, [](Arg x, Arg) { return -call("sin", x); }, cosine},
      {"tan", std::tan, [](Arg, Arg f) { return 1 + f * f; },
       [](Span x) { return sine(x) / cosine(x); }},
      {"cot", [](double x) { return 1 / std::tan(x); }, [](Arg, Arg f) { return -1 - f * f; },
       [](Span x) { return cosine(x) / sine(x); }},
      {"sec", [](double x) { return 1 / std::cos(x); },
       [](Arg x, Arg f) { return f * call("tan", x); }, [](Span x) { return 1.0 / cosine(x); }},
      {"csc", [](double x) { return 1 / std::sin(x); },
       [](Arg x, Arg f) { return -f * call("cot", x); }, [](Span x) { return 1.0 / sine(x); }},
      {"asin", std::asin, [](Arg x, Arg) { return 1 / call("sqrt", 1 - x * x); }},
      {"acos", std::acos, [](Arg x, Arg) { return -1 / call("sqrt", 1 - x * x); }},
      {"atan", std::atan, [](Arg x, Arg) { return 1 / (1 + x * x); }},
      {"sinh", std::sinh, [](Arg x, Arg) { return call("cosh", x); }},
      {"cosh", std::cosh, [](Arg x, Arg) { return call("sinh", x); },
       [](Span x) { return cosh(x); }},
      {"tanh", std::tanh, [](Arg, Arg f) { return 1 - f * f; }},
      {"asinh", std::asinh, [](Arg x, Arg) { return 1 / call("sqrt", x * x + 1); }},
      {"acosh", std::acosh, [](Arg x, Arg) { return 1 / call("sqrt", x * x - 1); }},
      {"atanh", std::atanh, [](Arg x, Arg) { return 1 / (1 - x * x); }},
      {"exp", std::exp, [](Arg, Arg f) { return f; }},
      {"log", std::log, [](Arg x, Arg) { return 1 / x; }, [](Span x) { return log(x); }},
      {"ln", std::log, [](Arg x, Arg) { return 1 / x; }, [](Span x) { return log(x); }},
      {"log2", std::log2, [](Arg x, Arg) { return M_LOG2E / x; },
       [](Span x) { return M_LOG2E * log(x); }},
      {"log10", std::log10, [](Arg x, Arg) { return M_LOG10E / x; },
       [](Span x) { return M_LOG10E * log(x); }},
      {"sqrt", std::sqrt, [](Arg, Arg f) { return 0.5 / f; }, [](Span x) { return sqrt(x); }},
      {"abs", std::fabs, [](Arg x, Arg) { return call("sign", x); }, [](Span x) { return abs(x); }},
      {"erf", std::erf, [](Arg x, Arg) { return M_2_SQRTPI * call("exp", -(x * x)); }},
      {"erfc", std::erfc, [](Arg x, Arg) { return -M_2_SQRTPI * call("exp", -(x * x)); }},
      {"besselj0", j0, [](Arg x, Arg) { return -call("besselj1", x); },
       [](Span x) { return with_gentle_slope(j0, -HUGE_VAL, x); }},
      {"besselj1", j1, [](Arg x, Arg f) { return select(x, call("besselj0", x) - f / x, 0.5); },
       [](Span x) { return with_gentle_slope(j1, -HUGE_VAL, x); }},
      {"bessely0", y0, [](Arg x, Arg) { return -call("bessely1", x); },
       [](Span x) { return with_gentle_slope(y0, 1, x); }},
      {"bessely1", y1, [](Arg x, Arg f) { return call("bessely0", x) - f / x; },
       [](Span x) { return with_gentle_slope(y1, 1, x); }},
      {"sign", sign, nullptr},
      {"floor", std::floor, nullptr},
      {"ceil", std::ceil, nullptr},
      {"int", std::round, nullptr},
      {"rint", [](double x) { return std::floor(x + 0.5); }, nullptr}};
  return all;
}

int find_function(const std::string &name) {
  for (std::size_t f = 0; f < functions().size(); ++f)
    if (name == functions()[f].name)
      return static_cast<int>(f);
  return -1;
}

void Step::run(std::ptrdiff_t n, double *result) const {
  const double *a = operands[0];
  const double *b = operands[1] != nullptr ? operands[1] : a;
  const auto each = [&](const auto &function) {
    for (std::ptrdiff_t i = 0; i < n; ++i)
      result[i] = function(a[i], b[i]);
  };
  const auto choice = [&](const auto &function) {
    each([&](double x, double y) {
      return has_table && std::isunordered(x, y) ? x + y : function(x, y);
    });
  };
  switch (operation) {
  case Operation::add:
    return each(std::plus<>());
  case Operation::subtract:
    return each(std::minus<>());
  case Operation::multiply:
    return each(std::multiplies<>());
  case Operation::divide:
    return each(std::divides<>());
  case Operation::power:
    return each([](double x, double y) { return y == 2 ? x * x : std::pow(x, y); });
  case Operation::chain:
    return each([](double x, double y) { return y == 0 ? 0 : x * y; });
  case Operation::atan2:
    return each([](double x, double y) { return std::atan2(x, y); });
  case Operation::minimum:
    return choice([](double x, double y) { return std::min(x, y); });
  case Operation::maximum:
    return choice([](double x, double y) { return std::max(x, y); });
  case Operation::less:
    return choice([](double x, double y) { return truth(x < y); });
  case Operation::less_equal:
    return choice([](double x, double y) { return truth(x <= y); });
  case Operation::equal:
    return choice([](double x, double y) { return truth(x == y); });
  case Operation::not_equal:
    return choice([](double x, double y) { return truth(x != y); });
  case Operation::both:
    return each([](double x, double y) { return truth(x != 0 && y != 0); });
  case Operation::either:
    return each([](double x, double y) { return truth(x != 0 || y != 0); });
  case Operation::select:
    for (std::ptrdiff_t i = 0; i < n; ++i)
      result[i] = has_table && std::isnan(a[i]) ? a[i] : a[i] != 0 ? b[i] : operands[2][i];
    return;
  case Operation::function:
    return each([value = functions()[index].value](double x, double) { return value(x); });
  case Operation::table:
    return each([&](double x, double) { return table->covers(x, slack) ? table->value(x) : NAN; });
  case Operation::table_slope:
    return each([&](double x, double) { return table->slope(x); });
  default:
    std::copy_n(a, n, result);
  }
}

} // namespace dpgstar
