#include "formulas/table.h"

#include "base/text.h"
#include "input/csv.h"

#include <dpgstar/base/errors.h>

#include <algorithm>

namespace dpgstar {

Table::Table(std::string name, const std::string &bytes, const std::vector<std::string> &columns)
    : name(std::move(name)) {
  const std::vector<NumberRow> rows = read_number_pairs(bytes, columns);
  if (rows.size() < 2)
    throw DataError("a table needs at least two rows of numbers.");
  const bool falls = rows.back().first < rows.front().first;
  for (const auto &[line, argument, value] : rows) {
    if (!arguments.empty() && (falls ? argument >= arguments.back() : argument <= arguments.back()))
      throw DataError("line " + std::to_string(line) + " has " + formatted("%g", argument) +
                      " after " + formatted("%g", arguments.back()) +
                      ". The first column must rise, or fall, from each row to the next.");
    arguments.push_back(argument);
    values.push_back(value);
  }
  if (falls) {
    std::reverse(arguments.begin(), arguments.end());
    std::reverse(values.begin(), values.end());
  }
}

std::string Table::content() const {
  std::string bytes;
  for (const std::vector<double> *column : {&arguments, &values})
    bytes.append(reinterpret_cast<const char *>(column->data()), column->size() * sizeof(double));
  return bytes;
}

bool Table::covers(double argument, double slack) const {
  const double margin = slack * (arguments.back() - arguments.front());
  return argument >= arguments.front() - margin && argument <= arguments.back() + margin;
}

std::size_t Table::row_before(double argument) const {
  return std::upper_bound(arguments.begin() + 1, arguments.end() - 1, argument) -
         arguments.begin() - 1;
}

// Beyond an end, the values level off within half of the last one. So they keep their sign, and
// there is no kink about which an iteration could hover.
std::pair<double, double> Table::value_and_slope(double argument) const {
  const double inside = std::clamp(argument, arguments.front(), arguments.back());
  const std::size_t row = row_before(inside);
  const double rise = (values[row + 1] - values[row]) / (arguments[row + 1] - arguments[row]);
  const double at = values[row] + rise * (inside - arguments[row]);
  if (argument == inside || at == 0)
    return {at, covers(argument, 1e-9) ? rise : 0};
  const double share = std::tanh(2 * rise * (argument - inside) / at);
  return {at + at / 2 * share, rise * (1 - share * share)};
}

Table::Stretch Table::over(const Interval &argument) const {
  const auto first = std::upper_bound(arguments.begin(), arguments.end(), argument.lower());
  const auto slope_before = [&](auto row) {
    return row == arguments.begin() || row == arguments.end() ? 0 : slope(*(row - 1));
  };
  Stretch found{between(value(argument.lower()), value(argument.upper())), slope_before(first), 0,
                0};
  for (const double end : {argument.lower(), argument.upper()})
    if (!covers(end, 0))
      found.slopes = hull(found.slopes, slope(end));
  for (auto row = first; row != arguments.end() && *row < argument.upper(); ++row) {
    found.values = hull(found.values, values[row - arguments.begin()]);
    found.slopes = hull(found.slopes, slope_before(row + 1));
    if (slope_before(row + 1) != slope_before(row) && found.n_kinks++ == 0)
      found.kink = *row;
  }
  return found;
}

std::string Table::fault_for(double argument) const {
  return "needs " + name + "(" + formatted("%g", argument) + "), out of that table's range from " +
         formatted("%g", arguments.front()) + " to " + formatted("%g", arguments.back()) + ",";
}

} // namespace dpgstar
