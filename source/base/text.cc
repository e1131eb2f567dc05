#include "base/text.h"

#include <boost/algorithm/string/join.hpp>
#include <boost/algorithm/string/replace.hpp>
#include <magic.h>
#include <unicode/uchar.h>
#include <unicode/unistr.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <memory>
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

/// ICU's own detector takes a short table in Latin-1 for UTF-16, and English in UTF-8 for Latin-1.
std::string encoding_of(const std::string &bytes) {
  const std::unique_ptr<magic_set, void (*)(magic_t)> detector(
      magic_open(MAGIC_MIME_ENCODING | (MAGIC_NO_CHECK_BUILTIN & ~MAGIC_NO_CHECK_ENCODING) |
                 MAGIC_NO_CHECK_SOFT),
      magic_close);
  const std::size_t size = bytes.size();
  magic_setparam(detector.get(), MAGIC_PARAM_ENCODING_MAX, &size);
  magic_load(detector.get(), nullptr);
  const char *name = magic_buffer(detector.get(), bytes.data(), size);
  if (name == nullptr)
    throw std::runtime_error("libmagic cannot tell a file's encoding. Is it installed whole?");
  // Its names for one byte to a letter are us-ascii, iso-8859-1, unknown-8bit and binary.
  return starts_with(name, "utf-") ? name : "windows-1252";
}

} // namespace

std::string decode_text(const std::string &bytes) {
  std::string text;
  icu::UnicodeString(bytes.data(), static_cast<int>(bytes.size()), encoding_of(bytes).c_str())
      .toUTF8String(text);
  boost::replace_all(text, "\uFEFF", "");
  boost::replace_all(text, "\r\n", "\n");
  std::replace(text.begin(), text.end(), '\r', '\n');
  text.erase(text.find_last_not_of('\x1A') + 1); // The end-of-file mark of DOS.
  return text.empty() || text.back() == '\n' ? text : text + '\n';
}

std::string plain_punctuation(std::string text) {
  for (const char *space : {"\u00A0", "\u2009", "\u202F", "\u3000"})
    boost::replace_all(text, space, " ");
  for (const char *quote : {"“", "”", "„"})
    boost::replace_all(text, quote, "\"");
  return text;
}

std::string plain_formula(std::string text) {
  for (const char *minus : {"−", "–", "—", "‐", "‑"})
    boost::replace_all(text, minus, "-");
  for (const char *times : {"×", "·"})
    boost::replace_all(text, times, "*");
  boost::replace_all(text, "**", "^");
  return plain_punctuation(std::move(text));
}

std::size_t end_of_run(const std::string &text, std::size_t at, bool of_name) {
  const auto *bytes = reinterpret_cast<const std::uint8_t *>(text.data());
  for (std::size_t next = at; at < text.size(); at = next) {
    UChar32 letter = 0;
    U8_NEXT(bytes, next, text.size(), letter);
    const bool is_in_name =
        letter == '_' || (U_GET_GC_MASK(letter) & (U_GC_L_MASK | U_GC_M_MASK | U_GC_ND_MASK)) != 0;
    if (is_in_name != of_name)
      break;
  }
  return at;
}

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

void add_unless_alike(std::vector<std::string> &notes, const std::string &text) {
  const std::string stem = text.substr(0, text.find_first_of("0123456789"));
  if (!text.empty() && std::none_of(notes.begin(), notes.end(),
                                    [&](const std::string &old) { return starts_with(old, stem); }))
    notes.push_back(text);
}

} // namespace dpgstar
