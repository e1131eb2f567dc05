#pragma once

#include <string>

namespace dpgstar {

/// A file's bytes as UTF-8 with \n line ends. They may be UTF-8 or UTF-16, with or without a
/// byte-order mark. A line that is not valid UTF-8 is taken for Latin-1, as Windows extends it.
std::string decode_text(const std::string &bytes);

/// Plain spaces and quotes for the ones that word processors put in.
std::string plain_punctuation(std::string text);
/// Also a plain minus sign, for text that is a number or a formula.
std::string plain_formula(std::string text);

} // namespace dpgstar
