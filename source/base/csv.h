#pragma once

#include <string>
#include <vector>

namespace dpgstar {

struct NumberRow {
  int line;
  double first;
  double second;
};

/// The rows of a file with two columns of numbers, as a spreadsheet in any country saves it: with
/// commas, semicolons, tabs or blanks between them, decimal points or commas, quotes and headings.
/// Throws a DataError that names the line.
std::vector<NumberRow> read_number_pairs(const std::string &bytes);

} // namespace dpgstar
