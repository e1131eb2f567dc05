#pragma once

#include <dpgstar/base/types.h>

#include <cmath>
#include <string>
#include <vector>

namespace dpgstar {

/// A file's bytes as UTF-8 with \n line ends. They may be UTF-8, UTF-16 with a byte-order mark, or
/// in the Western code page of Windows.
std::string decode_text(const std::string &bytes);
/// Plain spaces and quotes for the ones that word processors put in.
std::string plain_punctuation(std::string text);
/// Also a plain minus sign, for text that is a number or a formula.
std::string plain_formula(std::string text);
/// Where the run of letters, digits and '_' from here on ends, or if `of_name` is false, that of
/// all else. The letters may be of any script.
std::size_t end_of_run(const std::string &text, std::size_t at, bool of_name = true);

std::string trim(const std::string &text);
/// Lower case with single spaces: the form in which names and choices are compared.
std::string folded(const std::string &text);
/// The trimmed pieces between the separators that stand outside parentheses and quotes. None for
/// blank text.
std::vector<std::string> split(const std::string &text, char separator);
/// Without the double quotes around it, if it has them.
std::string unquoted(const std::string &text);
std::string join(const std::vector<std::string> &pieces, const std::string &separator);
/// Appends the name unless the list has it.
void add_once(std::vector<std::string> &names, const std::string &name);
/// " Did you mean 'x'?" for the nearest candidate, or nothing if none is near.
std::string suggestion(const std::string &word, const std::vector<std::string> &candidates);

/// One number through printf's format, such as "%.3e".
std::string formatted(const char *format, double value);
/// The shortest text that reads back as the same number.
std::string exact_text(double value);
/// A whole number with commas between the thousands.
std::string grouped(double value);
/// "(x, y)" or "(x, y, z)", in six digits, or in more if it takes those to show `resolution`.
std::string point_text(const Position &point, int dim, double resolution = HUGE_VAL);

bool starts_with(const std::string &text, const std::string &start);
bool starts_with_any(const std::string &text, const std::vector<std::string> &starts);

inline bool is_digits(const std::string &text) {
  return !text.empty() && text.find_first_not_of("0123456789") == std::string::npos;
}

/// Adds a note that is not empty, unless one is there that is the same up to its first digit.
void add_unless_alike(std::vector<std::string> &notes, const std::string &text);

} // namespace dpgstar
