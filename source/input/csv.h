#pragma once

#include <string>
#include <vector>

namespace dpgstar {

struct NumberRow {
  int line;
  double first;
  double second;
};

/// Two columns of numbers, as a spreadsheet in any country saves them: with commas, semicolons,
/// tabs or blanks between them, decimal points or commas, quotes and headings. `columns` has two
/// headings or numbers from 1, or is empty for a file of two columns. Throws a DataError that names
/// the line.
std::vector<NumberRow> read_number_pairs(const std::string &bytes,
                                         const std::vector<std::string> &columns = {});

} // namespace dpgstar
