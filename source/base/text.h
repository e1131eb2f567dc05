#pragma once

#include "base/dense.h"

#include <cmath>
#include <string>
#include <vector>

namespace dpgstar {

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

} // namespace dpgstar
