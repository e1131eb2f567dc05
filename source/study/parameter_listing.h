#pragma once

#include <dpgstar/base/parameters.h>

namespace dpgstar {

/// A parameter file with every entry: those that are given, and the defaults of the others.
std::string complete_parameter_text(const std::vector<Entry> &given,
                                    const std::string &left_out = "");

/// Every entry with its default and meaning, as a parameter file.
std::string default_parameter_text();

/// The same as a Markdown page, with a table per section.
std::string parameter_reference();

} // namespace dpgstar
