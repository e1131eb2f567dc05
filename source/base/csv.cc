#include "base/csv.h"

#include "base/text.h"
#include "base/text_decoding.h"

#include <dpgstar/base/errors.h>

#include <algorithm>
#include <optional>
#include <sstream>

namespace dpgstar {
namespace {

struct Line {
  int line;
  /// Without the empty ones.
  std::vector<std::string> cells;
};

std::vector<std::string> cells_of(const std::string &line, char separator) {
  std::vector<std::string> cells(1);
  bool is_quoted = false;
  for (const char letter : line)
    if (letter == '"')
      is_quoted = !is_quoted;
    else if (letter == separator && !is_quoted)
      cells.emplace_back();
    else
      cells.back() += letter;
  std::transform(cells.begin(), cells.end(), cells.begin(), trim);
  cells.erase(std::remove(cells.begin(), cells.end(), ""), cells.end());
  return cells;
}

/// With this decimal mark. The other mark, or a blank, may stand between the thousands.
std::optional<double> number_in(std::string text, char mark) {
  const std::size_t end = std::min(text.find_first_of(std::string(1, mark) + "eE"), text.size());
  const std::size_t start = text.find_first_of("0123456789");
  const std::string between_thousands = mark == '.' ? ", '" : ". '";
  std::size_t at = end;
  for (; at > 4 && at - 4 > start && between_thousands.find(text[at - 4]) != std::string::npos;
       at -= 4)
    text.erase(at - 4, 1);
  if (at < end && (at - start > 3 || text[start] == '0'))
    return std::nullopt;
  if (text.find_first_not_of(std::string("0123456789+-eE") + mark) != std::string::npos)
    return std::nullopt;
  std::replace(text.begin(), text.end(), mark, '.');
  char *rest = nullptr;
  const double value = std::strtod(text.c_str(), &rest);
  return !text.empty() && *rest == 0 && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

/// From the first that has a number.
std::vector<Line> rows_of(const std::string &text, char separator) {
  std::vector<Line> rows;
  std::istringstream lines(text);
  int number = 0;
  for (std::string line; std::getline(lines, line);) {
    const Line row{++number, cells_of(line, separator)};
    const auto is_number = [](const std::string &cell) {
      return number_in(cell, '.') || number_in(cell, ',');
    };
    // A spreadsheet's "#DIV/0!" is no comment.
    if (!row.cells.empty() && !starts_with(trim(line) + " ", "# ") &&
        (!rows.empty() ||
         std::any_of(row.cells.begin(), separator == ' ' ? row.cells.begin() + 1 : row.cells.end(),
                     is_number)))
      rows.push_back(row);
  }
  return rows;
}

/// As far as the rows are pairs of numbers.
std::vector<NumberRow> pairs_in(const std::vector<Line> &rows, char mark) {
  std::vector<NumberRow> pairs;
  for (const auto &[line, cells] : rows) {
    const std::optional<double> first = number_in(cells.front(), mark);
    const std::optional<double> second = number_in(cells.back(), mark);
    if (cells.size() != 2 || !first || !second)
      break;
    pairs.push_back({line, *first, *second});
  }
  return pairs;
}

bool agree(const std::vector<NumberRow> &a, const std::vector<NumberRow> &b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](const auto &x, const auto &y) {
    return x.first == y.first && x.second == y.second;
  });
}

} // namespace

std::vector<NumberRow> read_number_pairs(const std::string &bytes) {
  const std::string text = plain_formula(decode_text(bytes));
  std::optional<Line> furthest;
  for (const char separator : {';', '\t', ',', ' '}) {
    const std::vector<Line> rows = rows_of(text, separator);
    std::vector<NumberRow> with_points = pairs_in(rows, '.');
    std::vector<NumberRow> with_commas = pairs_in(rows, ',');
    const std::size_t n_read = std::max(with_points.size(), with_commas.size());
    if (n_read < rows.size() &&
        (!furthest || std::pair(rows[n_read].line, rows[n_read].cells.size()) >
                          std::pair(furthest->line, furthest->cells.size())))
      furthest = rows[n_read];
    // Where this separator reads no row that another one stumbled over, it only skips them.
    if (rows.empty() || n_read < rows.size() || (furthest && furthest->line < rows[0].line))
      continue;
    if (with_points.size() != with_commas.size() || agree(with_points, with_commas))
      return with_points.size() == n_read ? with_points : with_commas;
    // Every mark has three digits after it.
    const auto has_comma = [](const Line &row) {
      return (row.cells[0] + row.cells[1]).find(',') != std::string::npos;
    };
    if (std::none_of(rows.begin(), rows.end(), has_comma))
      return with_points;
    if (separator == ';')
      return with_commas;
    throw DataError("line " +
                    std::to_string(std::find_if(rows.begin(), rows.end(), has_comma)->line) +
                    " has a comma that may be a decimal one, or stand between the thousands. Save "
                    "the numbers with decimal points alone.");
  }
  if (!furthest)
    throw DataError("it has no row of numbers.");
  throw DataError("line " + std::to_string(furthest->line) + " is not a pair of numbers: '" +
                  join(furthest->cells, "', '").substr(0, 80) + "'.");
}

} // namespace dpgstar
