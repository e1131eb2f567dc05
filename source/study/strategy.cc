#include "study/strategy.h"

#include "base/text.h"
#include "study/alternatives.h"

#include <algorithm>

namespace dpgstar {
namespace {

const Entry *find(const std::vector<Entry> &entries, const std::string &path) {
  const auto found = std::find_if(entries.begin(), entries.end(),
                                  [&](const Entry &entry) { return entry.path == path; });
  return found == entries.end() ? nullptr : &*found;
}

/// An entry Relative tolerance, of Adaptivity or of a goal, of which some alternative asks for one.
const Entry *request(const std::vector<Entry> &given) {
  for (const Entry &entry : given)
    if (starts_with_any(entry.path, {"Adaptivity/", "Goals/"}) &&
        entry.path.substr(entry.path.rfind('/') + 1) == "Relative tolerance")
      for (const Combination &combination : expand_alternatives({entry}))
        if (combination.entries[0].real() > 0)
          return &entry;
  return nullptr;
}

} // namespace

std::vector<Entry> chosen_strategy(const std::vector<Entry> &given) {
  const Entry *asked = request(given);
  if (asked == nullptr)
    return {};
  // In 3D a high order is dear, and the ± needs one order more.
  const Entry *dimension = find(given, "Dimension");
  const bool is_plane = dimension != nullptr && dimension->value == "2";
  const Entry *bound = find(given, "Adaptivity/Error bound");
  const bool is_guaranteed = bound != nullptr && folded(bound->value) == "guaranteed";
  const std::vector<std::pair<std::string, std::string>> best{
      {"Discretization/Order", is_plane ? "3" : "2"},
      {"Adaptivity/Cycles", "200"},
      // The most that the entry takes, so that memory is the limit.
      {"Adaptivity/Maximum dofs", "2e9"},
      {"Adaptivity/Marking", is_guaranteed ? "interval" : "estimate"},
      {"Adaptivity/Refinement", "hp"},
      {"Adaptivity/Anisotropic", "true"},
      {"Adaptivity/Selection", "bulk"},
      {"Adaptivity/Theta", "0.8"},
      {"Adaptivity/Smooth decay", "0.5"}};
  std::vector<Entry> chosen;
  for (const auto &[path, value] : best)
    if (find(given, path) == nullptr)
      chosen.push_back({path, value, asked->location});
  return chosen;
}

bool leaves_method_open(const std::vector<Entry> &given) {
  return request(given) != nullptr && find(given, "Discretization/Method") == nullptr;
}

std::string strategy_warning(const std::vector<Entry> &given) {
  const Entry *marking = find(given, "Adaptivity/Marking");
  if (request(given) == nullptr || marking == nullptr || folded(marking->value) != "uniform")
    return "";
  return marking->origin() + ": uniform marking is a slow way to a Relative tolerance. Without "
                             "this entry, and the others of Adaptivity, dpgstar chooses.";
}

} // namespace dpgstar
