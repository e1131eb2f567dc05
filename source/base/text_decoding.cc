#include "base/text_decoding.h"

#include <boost/algorithm/string/replace.hpp>
#include <boost/locale/encoding_utf.hpp>

#include <algorithm>
#include <map>
#include <sstream>

namespace dpgstar {
namespace {

using boost::locale::conv::utf_to_utf;

std::string from_utf16(const std::string &bytes, bool big_endian) {
  std::u16string units;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
    const auto byte = [&](bool second) {
      return static_cast<unsigned char>(bytes[second ? i + 1 : i]);
    };
    units += static_cast<char16_t>(byte(big_endian) + 256 * byte(!big_endian));
  }
  return utf_to_utf<char>(units);
}

std::string as_utf8(const std::string &line) {
  try {
    return utf_to_utf<char>(line, boost::locale::conv::stop);
  } catch (const boost::locale::conv::conversion_error &) {
    static const std::map<char32_t, char32_t> windows{{0x80, U'€'}, {0x91, U'‘'}, {0x92, U'’'},
                                                      {0x93, U'“'}, {0x94, U'”'}, {0x96, U'–'},
                                                      {0x97, U'—'}};
    std::u32string letters;
    for (const unsigned char byte : line)
      letters += windows.count(byte) > 0 ? windows.at(byte) : byte;
    return utf_to_utf<char>(letters);
  }
}

} // namespace

std::string decode_text(const std::string &bytes) {
  // Large meshes are plain ASCII.
  if (std::all_of(bytes.begin(), bytes.end(),
                  [](unsigned char c) { return (c >= ' ' && c < 128) || c == '\n' || c == '\t'; }))
    return bytes.empty() || bytes.back() == '\n' ? bytes : bytes + '\n';
  // Without a mark, UTF-16 shows by the zero byte of a first letter that is ASCII.
  const bool big_endian = bytes.rfind("\xFE\xFF", 0) == 0 || (bytes.size() > 1 && bytes[0] == 0);
  const bool little_endian = bytes.rfind("\xFF\xFE", 0) == 0 || (bytes.size() > 1 && bytes[1] == 0);
  std::string text = big_endian || little_endian ? from_utf16(bytes, big_endian) : bytes;
  boost::replace_all(text, "\xEF\xBB\xBF", "");
  boost::replace_all(text, "\r\n", "\n");
  boost::replace_all(text, "\r", "\n");
  boost::replace_all(text, "\x1A", ""); // The end-of-file mark of DOS.
  std::istringstream lines(text);
  std::string result;
  for (std::string line; std::getline(lines, line);)
    result += as_utf8(line) + '\n';
  return result;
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

} // namespace dpgstar
