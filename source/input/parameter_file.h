#pragma once

#include <dpgstar/base/parameters.h>

// deal.II's .prm syntax. Its ParameterHandler has no sections that the user names and forgets the
// line of a value, and the messages about expressions and boundaries need both.
namespace dpgstar {

constexpr double max_parameter_file_bytes = 1e6;
constexpr std::size_t max_parameter_entries = 2000;

struct ParameterFile {
  /// Gives a file's bytes, or throws an InputError.
  using Reader = std::function<std::string(const std::string &)>;

  /// Reads `file` and the files that it includes. A line that cannot be read goes to `faults`.
  ParameterFile(const std::string &file, const Reader &read);

  /// In their order.
  std::vector<Entry> entries;
  std::vector<std::string> faults;
};

/// The entries of a text that includes no other file. `file` is the name for messages. Throws an
/// InputError.
std::vector<Entry> parse_parameter_file(const std::string &text, const std::string &file);

/// An entry from "Section/Entry=value".
Entry parse_override(const std::string &text);

/// The entries as a .prm, in their order, each under its declared meaning.
std::string print_parameter_file(const std::vector<Entry> &entries,
                                 const Declarations &declarations);

/// Throws one InputError with a line for each fault, if there is any.
void refuse_all(std::vector<std::string> faults);

} // namespace dpgstar
