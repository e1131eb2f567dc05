#include "formulas/spelling.h"

#include "base/text.h"

#include <algorithm>
#include <cctype>

namespace dpgstar {
namespace {

bool is_digit(char letter) {
  return letter >= '0' && letter <= '9';
}

/// The text between the parenthesis at `open` and its partner.
std::string arguments_at(const std::string &text, std::size_t open) {
  bool is_quoted = false;
  int depth = 0;
  std::size_t end = open;
  for (; end < text.size(); ++end) {
    is_quoted = is_quoted != (text[end] == '"');
    depth +=
        is_quoted ? 0 : static_cast<int>(text[end] == '(') - static_cast<int>(text[end] == ')');
    if (depth == 0)
      break;
  }
  return text.substr(open + 1, end - open - 1);
}

std::string region_test(const std::string &names, const Symbols &symbols, const Entry &entry) {
  std::vector<std::string> tests;
  for (const int id : symbols.regions.find_all(trim(names), entry))
    tests.push_back("_region==" + std::to_string(id));
  return "(" + join(tests, "|") + ")";
}

/// Respells the operators of a piece that has no name in it.
std::string operators(const std::string &piece, const std::string &whole, const Entry &entry) {
  const std::string text = plain_formula(piece);
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char before = i > 0 ? text[i - 1] : ' ';
    const char after = i + 1 < text.size() ? text[i + 1] : ' ';
    if (text[i] == '=' && after != '=' && std::string("<>=!").find(before) == std::string::npos)
      entry.refuse("'" + whole + "' has a single '='. Compare with '=='.");
    if (text[i] < 0 || text[i] == '"')
      entry.refuse("'" + whole + "' has a character that is no part of a formula.");
    if ((text[i] != '|' && text[i] != '&') || after != text[i])
      result += text[i];
  }
  return result;
}

} // namespace

bool is_keyword(const std::string &text, const std::string &word, const Symbols &symbols) {
  return folded(text) == word &&
         std::none_of(symbols.constants.begin(), symbols.constants.end(),
                      [&](const auto &constant) { return folded(constant.first) == word; });
}

void refuse_decimal_comma(const std::string &list, const Entry &entry, bool always) {
  bool has_tight = false;
  bool has_spaced = always;
  int depth = 0;
  for (std::size_t i = 0; i + 1 < list.size(); ++i) {
    depth += static_cast<int>(list[i] == '(') - static_cast<int>(list[i] == ')');
    if (list[i] == ',' && depth == 0 && i > 0) {
      has_tight = has_tight || (is_digit(list[i - 1]) && is_digit(list[i + 1]));
      has_spaced = has_spaced || list[i + 1] == ' ' || list[i + 1] == '\t';
    }
  }
  if (has_tight && has_spaced)
    entry.refuse("'" + trim(list) +
                 "' seems to have a decimal comma. Write a decimal point in numbers, and a blank "
                 "after each comma of a list.");
}

std::string plain_spelling(const std::string &text, const Symbols &symbols, const Entry &entry) {
  if (split(text, ',').size() > 1)
    entry.refuse("'" + text +
                 "' has a comma outside parentheses. Write a decimal point in numbers, and ';' "
                 "between components.");
  std::string result;
  for (std::size_t at = 0; at < text.size();) {
    const bool is_word = end_of_run(text, at) > at;
    const std::size_t end = end_of_run(text, at, is_word);
    const std::string piece = text.substr(at, end - at);
    at = end;
    if (!is_word || is_digit(piece[0])) {
      result += is_word ? piece : operators(piece, text, entry);
      continue;
    }
    const std::size_t next = text.find_first_not_of(" \t", end);
    if (next == std::string::npos || text[next] != '(') {
      result += piece;
      continue;
    }
    const std::string function = folded(piece);
    const bool has_list =
        function == "min" || function == "max" || function == "sum" || function == "avg";
    const std::string arguments = has_list || function == "in" ? arguments_at(text, next) : "";
    if (has_list)
      refuse_decimal_comma(arguments, entry, split(arguments, ',').size() > 2);
    result += function == "in" ? region_test(arguments, symbols, entry) : function;
    at = function == "in" ? next + arguments.size() + 2 : next;
  }
  return result;
}

} // namespace dpgstar
