#include "formats/cursor.h"

#include "base/text.h"

#include <charconv>

namespace dpgstar {
namespace {

bool is_blank(char letter) {
  return letter == ' ' || (letter >= '\t' && letter <= '\r');
}

template <typename Number>
std::optional<Number> whole_text_as(std::string_view text) {
  if (text.size() > 1 && text[0] == '+')
    text.remove_prefix(1);
  Number value{};
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && stop == text.data() + text.size() ? std::optional(value)
                                                                   : std::nullopt;
}

} // namespace

std::optional<double> to_real(std::string_view text) {
  if (const std::optional<double> value = whole_text_as<double>(text); value || text.size() > 63)
    return value;
  std::array<char, 64> respelled{};
  std::replace_copy_if(
      text.begin(), text.end(), respelled.begin(), [](char c) { return c == 'D' || c == 'd'; },
      'e');
  return whole_text_as<double>({respelled.data(), text.size()});
}

std::optional<std::int64_t> to_integer(std::string_view text) {
  if (const std::optional<std::int64_t> value = whole_text_as<std::int64_t>(text))
    return value;
  const std::size_t point = text.find_last_not_of('0');
  return point < text.size() && text[point] == '.'
             ? whole_text_as<std::int64_t>(text.substr(0, point))
             : std::nullopt;
}

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_blank(text.front()))
    text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back()))
    text.remove_suffix(1);
  return text;
}

std::string in_quotes(std::string_view text) {
  std::string start(text.substr(0, 40));
  std::replace_if(
      start.begin(), start.end(), [](unsigned char letter) { return letter < ' '; }, '?');
  return trim(decode_text("'" + start + "'"));
}

std::string Cursor::place() const {
  return (is_binary
              ? "byte " + std::to_string(at)
              : "line " + std::to_string(1 + std::count(bytes.begin(), bytes.begin() + at, '\n'))) +
         (section.empty() ? "" : ", in " + section);
}

bool Cursor::at_end() const {
  return std::all_of(bytes.begin() + at, bytes.end(), is_blank);
}

std::string_view Cursor::peek() const {
  std::size_t start = at;
  while (start < bytes.size() && is_blank(bytes[start]))
    ++start;
  std::size_t end = start;
  while (end < bytes.size() && !is_blank(bytes[end]))
    ++end;
  return bytes.substr(start, end - start);
}

std::string_view Cursor::word() {
  const std::string_view next = peek();
  if (next.empty())
    refuse_end();
  at = next.data() + next.size() - bytes.data();
  return next;
}

std::string_view Cursor::rest_of_line() {
  return trimmed(take(std::min(bytes.find('\n', at), bytes.size() - 1) + 1 - at));
}

std::string_view Cursor::take(std::size_t n_bytes) {
  if (n_bytes > n_left())
    refuse_end();
  at += n_bytes;
  return bytes.substr(at - n_bytes, n_bytes);
}

double Cursor::real() {
  const std::string_view digits = word();
  const std::optional<double> value = to_real(digits);
  if (!value)
    refuse_number(digits, "a number");
  return *value;
}

std::int64_t Cursor::integer(std::int64_t largest) {
  const std::string_view digits = word();
  const std::optional<std::int64_t> value = to_integer(digits);
  if (!value || *value > largest || *value < -largest)
    refuse_number(digits, value ? "a smaller number" : "a whole number");
  return *value;
}

void Cursor::refuse_number(std::string_view found, const char *kind) const {
  if (at_end() && found[0] != '$')
    refuse_end();
  throw DataError(std::string("expected ") + kind + ", but found " + in_quotes(found) + ".");
}

} // namespace dpgstar
