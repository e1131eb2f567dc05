#pragma once

#include <dpgstar/base/parameters.h>

// deal.II's .prm syntax. Its ParameterHandler has no sections that the user names and forgets the
// line of a value, and the messages about expressions and boundaries need both.
namespace dpgstar {

/// The entries of `text` in their order. `file` is the name for messages.
std::vector<Entry> parse_parameter_file(const std::string &text, const std::string &file);

/// An entry from "Section/Entry=value".
Entry parse_override(const std::string &text);

/// The entries as a .prm, in their order, each under its declared meaning.
std::string print_parameter_file(const std::vector<Entry> &entries,
                                 const Declarations &declarations);

} // namespace dpgstar
