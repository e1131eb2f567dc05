#include "geometries/former_zero.h"

#include "base/text.h"

#include <algorithm>

namespace dpgstar {
namespace {

/// The names and numbers that the entries give for boundaries and for regions, in lower case.
std::array<std::set<std::string>, 2> named_places(const Parameters &parameters) {
  std::array<std::set<std::string>, 2> places;
  const auto add = [&](int kind, const std::string &list) {
    for (const std::string &word : split(list, ','))
      places[kind].insert(unquoted(word));
  };
  for (const Entry &entry : parameters.given()) {
    const std::string value = folded(entry.value);
    if (entry.path.substr(entry.path.rfind('/') + 1) == "Boundaries")
      add(0, value);
    for (const std::string &circle : split(entry.path == "Mesh/Circles" ? value : "", ';'))
      add(0, circle.substr(0, circle.rfind(':')));
    for (std::size_t at = value.find("in("); at != std::string::npos;
         at = value.find("in(", at + 1))
      if (at == 0 || std::isalpha(static_cast<unsigned char>(value[at - 1])) == 0)
        add(1, value.substr(at + 3, value.find(')', at) - at - 3));
  }
  return places;
}

/// The name of a set that has a part which only such sets have, or nothing.
std::string widening_set(const NamedSets &sets, const std::set<std::string> &unnumbered) {
  std::set<int> numbered;
  for (const NamedSets::Set &set : sets.all())
    if (unnumbered.count(folded(set.name)) == 0)
      numbered.insert(set.ids.begin(), set.ids.end());
  for (const NamedSets::Set &set : sets.listed())
    if (!std::includes(numbered.begin(), numbered.end(), set.ids.begin(), set.ids.end()))
      return set.name;
  return "";
}

} // namespace

std::set<std::string> unnumbered_sets(const ElementMesh &mesh) {
  std::set<std::string> names;
  for (const ElementMesh::Set &set : mesh.sets)
    if (set.escapes_grid_in)
      names.insert(set.name.empty() ? std::to_string(set.number) : folded(set.name));
  return names;
}

void refuse_former_zero(const Parameters &parameters, const CoarseMesh &mesh,
                        const std::set<std::string> &unnumbered) {
  const std::array<std::set<std::string>, 2> places = named_places(parameters);
  if (parameters["Mesh/Untagged"].value != "check" ||
      std::any_of(unnumbered.begin(), unnumbered.end(), [&](const std::string &name) {
        return places[0].count(name) + places[1].count(name) > 0;
      }))
    return;
  for (const int kind : {0, 1})
    if (const std::string name =
            widening_set(kind == 0 ? mesh.boundaries : mesh.regions, unnumbered);
        !name.empty() && places[kind].count("0") + places[kind].count("untagged") > 0)
      throw DataError("0 and 'untagged' leave out the set '" + name +
                      "', which they took in up to release 0.2. Set Mesh/Untagged = without a "
                      "number to take it in, or Mesh/Untagged = in no set to leave it out.");
}

} // namespace dpgstar
