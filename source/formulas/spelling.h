#pragma once

#include <dpgstar/base/expression.h>

namespace dpgstar {

/// One component of an expression, with one spelling for each operator, and comparisons
/// for in(...). Refuses in the name of `entry` what is likely to be misread.
std::string plain_spelling(const std::string &text, const Symbols &symbols, const Entry &entry);

/// Refuses a list such as "0,5, 1", in which a comma is likely to be a decimal one: it stands
/// between two digits, while another has a blank after it. `always` is for a list of any length,
/// whose count cannot give such a comma away.
void refuse_decimal_comma(const std::string &list, const Entry &entry, bool always = false);

/// Whether the text is this word, such as "exact", and no constant of the user's hides it.
bool is_keyword(const std::string &text, const std::string &word, const Symbols &symbols);

} // namespace dpgstar
