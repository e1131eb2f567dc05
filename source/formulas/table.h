#pragma once

#include "formulas/interval.h"

#include <string>
#include <vector>

namespace dpgstar {

/// Measured values as a function of one argument: straight between them, and level beyond.
class Table {
public:
  /// From the bytes of a CSV file, as in read_number_pairs. Throws a DataError that names the line.
  Table(std::string name, const std::string &bytes, const std::vector<std::string> &columns = {});

  /// Its numbers, as the bytes of doubles.
  std::string content() const;

  /// Whether it passes the ends by no more than this share of the range.
  bool covers(double argument, double slack) const;
  double value(double argument) const { return value_and_slope(argument).first; }
  double slope(double argument) const { return value_and_slope(argument).second; }
  /// What it does while the argument runs through an interval.
  struct Stretch {
    Interval values;
    Interval slopes;
    /// The arguments inside at which the slope changes: how many, and the first.
    int n_kinks;
    double kink;
  };
  Stretch over(const Interval &argument) const;
  /// "needs k(1300), but that table goes from 250 to 1200,"
  std::string fault_for(double argument) const;

private:
  std::pair<double, double> value_and_slope(double argument) const;
  /// The row that begins the argument's interval.
  std::size_t row_before(double argument) const;

  std::string name;
  /// In ascending order.
  std::vector<double> arguments;
  std::vector<double> values;
};

} // namespace dpgstar
