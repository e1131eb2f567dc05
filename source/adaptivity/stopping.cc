#include "adaptivity/stopping.h"

#include "base/text.h"

#include <algorithm>
#include <cmath>

namespace dpgstar {

std::optional<double> goal_error_bound(const std::vector<EstimatedGoal> &cycles) {
  const std::size_t n = cycles.size();
  if (n < 3)
    return std::nullopt;
  // Estimates that keep growing have not yet seen the whole error.
  const auto size = [&](std::size_t back) { return std::abs(cycles[n - 1 - back].error_estimate); };
  if (size(0) > size(1) && size(1) > size(2) && size(0) > 0.1 * std::abs(cycles.back().value))
    return std::nullopt;
  const auto corrected = [&](std::size_t back) {
    return cycles[n - 1 - back].value + cycles[n - 1 - back].error_estimate;
  };
  return 1.5 * std::abs(cycles.back().error_estimate) + std::abs(corrected(0) - corrected(1)) +
         1e-14 * std::abs(cycles.back().value);
}

std::string goal_statement(double value, double bound) {
  if (bound == 0)
    return "goal = " + exact_text(value) + " ± 0";
  const double exponent = std::floor(std::log10(bound));
  const double unit = std::pow(10, exponent);
  const int digits =
      static_cast<int>(std::clamp(std::floor(std::log10(std::abs(value))) - exponent, 1.0, 16.0));
  return "goal = " + formatted(("%." + std::to_string(digits) + "e").c_str(), value) + " ± " +
         formatted("%.0e", std::ceil(bound / unit * (1 - 1e-12)) * unit);
}

} // namespace dpgstar
