#include "study/constant_override.h"

#include "base/text.h"
#include "formulas/vocabulary.h"

#include <algorithm>

namespace dpgstar {

std::string overridden_constants(const std::string &list, const std::string &setting) {
  const auto name_of = [](const std::string &text) { return trim(text.substr(0, text.find('='))); };
  const auto is_plain = [&](const std::vector<std::string> &definitions) {
    return std::all_of(definitions.begin(), definitions.end(), [&](const std::string &text) {
      return is_identifier(name_of(text)) &&
             std::count(text.begin(), text.end(), '{') == std::count(text.begin(), text.end(), '}');
    });
  };
  std::vector<std::string> all = split(list, ',');
  const std::vector<std::string> given = split(setting, ',');
  if (given.empty() || !is_plain(all) || !is_plain(given))
    return setting;
  // A new one comes before the next that is changed, which may name it.
  std::vector<std::string> added;
  for (const std::string &definition : given) {
    const auto place = std::find_if(all.begin(), all.end(), [&](const std::string &old) {
      return name_of(old) == name_of(definition);
    });
    if (place == all.end()) {
      added.push_back(definition);
      continue;
    }
    *place = definition;
    all.insert(place, added.begin(), added.end());
    added.clear();
  }
  all.insert(all.end(), added.begin(), added.end());
  return all.size() == given.size() ? setting : join(all, ", ");
}

} // namespace dpgstar
