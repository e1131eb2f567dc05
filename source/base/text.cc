#include "base/text.h"

#include <boost/algorithm/string/join.hpp>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <numeric>

namespace dpgstar {
namespace {

std::size_t edit_distance(const std::string &a, const std::string &b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

} // namespace

std::string trim(const std::string &text) {
  const char *blank = " \t\r\n\f\v";
  const std::size_t first = text.find_first_not_of(blank);
  return first == std::string::npos ? ""
                                    : text.substr(first, text.find_last_not_of(blank) + 1 - first);
}

std::string folded(const std::string &text) {
  std::string result;
  for (const unsigned char letter : trim(text))
    if (std::isspace(letter) == 0)
      result += static_cast<char>(std::tolower(letter));
    else if (result.back() != ' ')
      result += ' ';
  return result;
}

std::vector<std::string> split(const std::string &text, char separator) {
  if (trim(text).empty())
    return {};
  std::vector<std::string> pieces(1);
  int depth = 0;
  bool is_quoted = false;
  for (const char letter : text) {
    is_quoted = is_quoted != (letter == '"');
    depth += is_quoted ? 0 : static_cast<int>(letter == '(') - static_cast<int>(letter == ')');
    if (letter == separator && depth <= 0 && !is_quoted)
      pieces.emplace_back();
    else
      pieces.back() += letter;
  }
  for (std::string &piece : pieces)
    piece = trim(piece);
  return pieces;
}

std::string unquoted(const std::string &text) {
  return text.size() > 1 && text.front() == '"' && text.back() == '"'
             ? text.substr(1, text.size() - 2)
             : text;
}

std::string join(const std::vector<std::string> &pieces, const std::string &separator) {
  return boost::algorithm::join(pieces, separator);
}

void add_once(std::vector<std::string> &names, const std::string &name) {
  if (std::find(names.begin(), names.end(), name) == names.end())
    names.push_back(name);
}

std::string suggestion(const std::string &word, const std::vector<std::string> &candidates) {
  if (word.size() > 200)
    return "";
  std::string result;
  std::size_t best = word.size() / 3 + 2;
  for (const std::string &candidate : candidates)
    if (const std::size_t distance = edit_distance(folded(word), folded(candidate));
        distance < best) {
      best = distance;
      result = " Did you mean '" + candidate + "'?";
    }
  return result;
}

std::string formatted(const char *format, double value) {
  std::array<char, 400> buffer{};
  std::snprintf(buffer.data(), buffer.size(), format, value);
  return buffer.data();
}

std::string exact_text(double value) {
  if (value == std::round(value) && std::abs(value) < 1e15)
    return formatted("%.0f", value);
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr};
}

std::string grouped(double value) {
  std::string text = formatted("%.0f", value);
  for (int at = static_cast<int>(text.size()) - 3; at > 0; at -= 3)
    text.insert(at, ",");
  return text;
}

std::string point_text(const Position &point, int dim, double resolution) {
  std::vector<std::string> coordinates(dim);
  for (int d = 0; d < dim; ++d) {
    int digits = 6;
    while (digits < 15 && std::abs(point[d]) > resolution * std::pow(10, digits - 1))
      ++digits;
    coordinates[d] = formatted(("%." + std::to_string(digits) + "g").c_str(), point[d]);
  }
  return "(" + join(coordinates, ", ") + ")";
}

bool starts_with(const std::string &text, const std::string &start) {
  return text.rfind(start, 0) == 0;
}

bool starts_with_any(const std::string &text, const std::vector<std::string> &starts) {
  return std::any_of(starts.begin(), starts.end(),
                     [&](const std::string &start) { return starts_with(text, start); });
}

} // namespace dpgstar
