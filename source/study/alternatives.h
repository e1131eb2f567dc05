#pragma once

#include <dpgstar/base/parameters.h>

namespace dpgstar {

/// One choice from each {a|b|c} of a parameter file.
struct Combination {
  std::vector<Entry> entries;
  /// The path and the choice of each set of alternatives, in the order of the file.
  std::vector<std::pair<std::string, std::string>> choices;
};

bool has_alternatives(const Entry &entry);

/// All combinations. The last set of alternatives varies fastest.
std::vector<Combination> expand_alternatives(const std::vector<Entry> &entries);

} // namespace dpgstar
