#include "input/csv.h"

#include "base/text.h"

#include <dpgstar/base/errors.h>

#include <algorithm>
#include <array>
#include <optional>
#include <set>
#include <sstream>

namespace dpgstar {
namespace {

struct CsvRow {
  const std::string &cell(std::size_t column) const {
    static const std::string empty;
    return column < cells.size() ? cells[column] : empty;
  }
  std::string place() const { return "line " + std::to_string(line); }

  int line;
  std::vector<std::string> cells;
};

using Columns = std::array<std::size_t, 2>;

/// Without empty rows and comments.
std::vector<CsvRow> rows_of(const std::string &text, char separator) {
  std::vector<CsvRow> rows;
  std::istringstream lines(text);
  int number = 0;
  for (std::string line; std::getline(lines, line);) {
    CsvRow row{++number, {""}};
    bool is_quoted = false;
    for (const char letter : line)
      if (letter == '"')
        is_quoted = !is_quoted;
      else if (letter != separator || is_quoted)
        row.cells.back() += letter;
      else if (separator != ' ' || !row.cells.back().empty())
        row.cells.emplace_back();
    std::transform(row.cells.begin(), row.cells.end(), row.cells.begin(), trim);
    // A spreadsheet's "#DIV/0!" is no comment.
    if (!join(row.cells, "").empty() && !starts_with(trim(line) + " ", "# "))
      rows.push_back(std::move(row));
  }
  return rows;
}

/// With this decimal mark. The other mark, or a blank, may stand between the thousands.
std::optional<double> number_in(std::string text, char mark) {
  const std::size_t end = std::min(text.find_first_of(std::string(1, mark) + "eE"), text.size());
  const std::size_t start = text.find_first_of("0123456789");
  const std::string between_thousands = mark == '.' ? ", '" : ". '";
  std::size_t at = end;
  for (; at > 3 && at - 4 > start && between_thousands.find(text[at - 4]) != std::string::npos;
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

bool is_number(const std::string &cell) {
  return number_in(cell, '.') || number_in(cell, ',');
}

/// The one that turns most of the file's start into rows of numbers.
char separator_of(const std::string &text) {
  const std::string start = text.substr(0, 20000);
  std::pair<double, char> best{0, ','};
  for (const char separator : {';', '\t', ',', ' '}) {
    double score = 0;
    for (const auto &[line, cells] : rows_of(start, separator))
      if (const auto count = std::count_if(cells.begin(), cells.end(), is_number); count > 1)
        score += static_cast<double>(count) /
                 static_cast<double>(cells.size() - std::count(cells.begin(), cells.end(), ""));
    if (score > best.first)
      best = {score, separator};
  }
  return best.second;
}

bool is_position(const std::string &name) {
  return is_digits(name) && name.size() < 7 && std::stoi(name) > 0;
}

/// It takes the row with the headings out, and all before.
Columns columns_named(const std::array<std::string, 2> &names, std::vector<CsvRow> &rows) {
  const auto count = [](const CsvRow &row, const std::string &name) {
    return std::count_if(row.cells.begin(), row.cells.end(), [&](const std::string &cell) {
      return folded(cell) == folded(unquoted(name));
    });
  };
  const std::string &heading = is_position(names[0]) ? names[1] : names[0];
  CsvRow head{0, {}};
  if (const auto found = std::find_if(rows.begin(), rows.end(),
                                      [&](const CsvRow &row) { return count(row, heading) > 0; });
      !is_position(heading) && found != rows.end()) {
    head = *found;
    rows.erase(rows.begin(), found + 1);
  }
  Columns columns{};
  for (const int c : {0, 1}) {
    const std::string &name = names[c];
    const auto &cells = head.cells;
    // The case of the letters counts only where it tells two headings apart, as t from T.
    const bool is_exact = std::count(cells.begin(), cells.end(), unquoted(name)) == 1;
    if (count(head, name) > (is_position(name) ? 0 : 1) && (is_position(name) || !is_exact))
      throw DataError(head.place() + ": '" + name +
                      "' could mean more than one column. Put a heading that is a number in "
                      "quotes, and give two like headings by their numbers.");
    if (!is_position(name) && count(head, name) == 0)
      throw DataError("no column has the heading '" + name + "'.");
    const auto found = std::find_if(cells.begin(), cells.end(), [&](const std::string &cell) {
      return is_exact ? cell == unquoted(name) : folded(cell) == folded(unquoted(name));
    });
    columns[c] = is_position(name) ? std::stoi(name) - 1 : found - cells.begin();
  }
  return columns;
}

/// The two that have anything in them, from the first row on that has a number there.
Columns only_columns(const std::vector<CsvRow> &rows, char separator) {
  std::set<std::size_t> used;
  for (const CsvRow &row : rows) {
    // Among blanks, a title such as "steel 304" has a cell that is a number.
    if (used.empty() &&
        (separator == ' ' ? !is_number(row.cells[0])
                          : std::none_of(row.cells.begin(), row.cells.end(), is_number)))
      continue;
    for (std::size_t column = 0; column < row.cells.size(); ++column)
      if (!row.cells[column].empty())
        used.insert(column);
    if (used.size() > 2)
      throw DataError(row.place() + " has a third column. Choose two by the entry Columns.");
  }
  const std::size_t first = used.empty() ? 0 : *used.begin();
  return {first, used.size() == 2 ? *used.rbegin() : first + 1};
}

/// Without the headings, and without the rows that are there for other columns.
std::vector<CsvRow> data_rows(const std::vector<CsvRow> &rows, const Columns &columns,
                              char separator) {
  std::vector<CsvRow> data;
  for (const CsvRow &row : rows) {
    const CsvRow pair{row.line, {row.cell(columns[0]), row.cell(columns[1])}};
    const bool is_for_others = (pair.cells[0].empty() || pair.cells[1].empty()) &&
                               join(row.cells, "").size() > join(pair.cells, "").size();
    if (!is_for_others && (!data.empty() || is_number(pair.cells[0]) ||
                           (separator != ' ' && is_number(pair.cells[1]))))
      data.push_back(pair);
  }
  return data;
}

/// The rows that are pairs of numbers with one decimal mark, and the first that is not.
struct Reading {
  Reading(const std::vector<CsvRow> &rows, char mark) {
    for (const CsvRow &row : rows) {
      const std::optional<double> first = number_in(row.cells[0], mark);
      const std::optional<double> second = number_in(row.cells[1], mark);
      if (first && second)
        pairs.push_back({row.line, *first, *second});
      else if (fault == nullptr)
        fault = &row;
    }
  }

  std::vector<NumberRow> pairs;
  const CsvRow *fault = nullptr;
};

} // namespace

std::vector<NumberRow> read_number_pairs(const std::string &bytes,
                                         const std::vector<std::string> &columns) {
  const std::string text = plain_formula(decode_text(bytes));
  const char separator = separator_of(text);
  std::vector<CsvRow> all = rows_of(text, separator);
  const Columns chosen =
      columns.empty() ? only_columns(all, separator)
                      : columns_named({plain_formula(columns[0]), plain_formula(columns[1])}, all);
  const std::vector<CsvRow> rows = data_rows(all, chosen, separator);
  if (rows.empty())
    throw DataError("it has no row of numbers" + std::string(columns.empty() ? "." : " there."));

  const auto has = [&](const char *marks) {
    return std::find_if(rows.begin(), rows.end(), [&](const CsvRow &row) {
      return join(row.cells, "").find_first_of(marks) != std::string::npos;
    });
  };
  const Reading with_points(rows, '.');
  const Reading with_commas(rows, ',');
  const bool has_points = separator == ',' && has(".") != rows.end();
  const Reading &best = has_points || with_points.pairs.size() >= with_commas.pairs.size()
                            ? with_points
                            : with_commas;
  if (best.fault != nullptr)
    throw DataError(best.fault->place() + " is not a pair of numbers: '" +
                    join(best.fault->cells, "', '").substr(0, 80) + "'.");
  if (const auto marked = has(".,");
      marked != rows.end() && !has_points && with_points.pairs.size() == with_commas.pairs.size())
    throw DataError(
        marked->place() + " is ambiguous: the mark in '" +
        join(marked->cells, "', '").substr(0, 80) +
        "' may be a decimal one, or stand between the thousands, as may all others. "
        "Save the numbers with decimal points alone, and with commas between the columns.");
  return best.pairs;
}

} // namespace dpgstar
