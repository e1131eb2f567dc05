#pragma once

#include <dpgstar/base/errors.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>

namespace dpgstar {

/// The number that the whole text spells, also with Fortran's D for the exponent.
std::optional<double> to_real(std::string_view text);
/// The same for a whole number, which may end in ".0".
std::optional<std::int64_t> to_integer(std::string_view text);
std::string_view trimmed(std::string_view text);
/// The start of a file's text in single quotes, fit for a message.
std::string in_quotes(std::string_view text);

/// Reads words and numbers from a file, as text or as binary. Its functions throw a DataError, to
/// which `with_place` adds the line or the byte.
class Cursor {
public:
  explicit Cursor(std::string_view bytes) : bytes(bytes) {}

  bool is_binary = false;
  /// Whether the binary numbers have the other byte order than this machine.
  bool swaps_bytes = false;
  /// Named in messages.
  std::string section;
  std::size_t at = 0;

  template <typename Work>
  auto with_place(const Work &work) {
    try {
      return work();
    } catch (const DataError &error) {
      throw DataError(place() + ": " + error.what());
    }
  }

  std::size_t n_left() const { return bytes.size() - at; }
  /// Whether only blanks are left.
  bool at_end() const;
  std::string_view word();
  /// The next word, which stays unread. Empty at the end.
  std::string_view peek() const;
  std::string_view rest_of_line();
  std::string_view take(std::size_t n_bytes);
  /// Goes to where this text next begins, or to the end.
  void skip_to(std::string_view text) { at = std::min(bytes.find(text, at), bytes.size()); }

  template <typename Number>
  Number text() {
    if constexpr (std::is_floating_point_v<Number>)
      return static_cast<Number>(real());
    else
      return static_cast<Number>(integer(sizeof(Number) < 8 ? INT32_MAX : INT64_MAX));
  }

  template <typename Number>
  Number read() {
    if (!is_binary)
      return text<Number>();
    std::array<char, sizeof(Number)> raw{};
    take(raw.size()).copy(raw.data(), raw.size());
    if (swaps_bytes)
      std::reverse(raw.begin(), raw.end());
    Number value{};
    std::memcpy(&value, raw.data(), raw.size());
    return value;
  }

  [[noreturn]] static void refuse_end() {
    throw DataError("the file ends too early. It is truncated.");
  }

private:
  std::string place() const;
  double real();
  std::int64_t integer(std::int64_t largest);
  [[noreturn]] void refuse_number(std::string_view found, const char *kind) const;

  std::string_view bytes;
};

constexpr bool is_big_endian_machine = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;

} // namespace dpgstar
