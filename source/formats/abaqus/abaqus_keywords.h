#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace dpgstar {

/// A keyword line of a deck, with what it abbreviates spelled out. Names are in lower case and
/// without blanks.
struct AbaqusKeyword {
  /// From the line's fields. Throws a DataError if it is a keyword that we read, and has an option
  /// or a value that we do not know, or if it would change the mesh in a way that we do not follow.
  explicit AbaqusKeyword(const std::vector<std::string_view> &fields);

  /// Whether this field can only be an option that has no value.
  static bool is_flag(std::string_view field);

  /// Empty for a keyword that has nothing to do with the mesh.
  std::string name;
  /// The values are without quotes.
  std::map<std::string, std::string> options;
};

} // namespace dpgstar
