#include "base/text.h"
#include "input/entry_fault.h"

#include <dpgstar/base/named_sets.h>

#include <algorithm>

namespace dpgstar {
namespace {

/// A number in quotes is only a name.
void refuse_if_ambiguous(const std::vector<NamedSets::Set> &sets, const std::string &number,
                         bool is_quoted, const Entry &entry) {
  std::set<std::set<int>> meanings;
  for (const NamedSets::Set &set : sets)
    if (!set.ids.empty() &&
        (set.name == number || (!is_quoted && std::to_string(set.number) == number)))
      meanings.insert(set.ids);
  if (meanings.size() < 2)
    return;
  std::vector<std::string> names;
  for (const NamedSets::Set &set : sets)
    if (meanings.count(set.ids) > 0)
      add_once(names, '"' + set.name + '"');
  entry.refuse(number + " could mean more than one set of the mesh. Give a name, in quotes: " +
               join(names, ", ") + ".");
}

} // namespace

NamedSets::NamedSets(std::string kind, const std::map<int, std::string> &names)
    : kind(std::move(kind)) {
  for (const auto &[id, name] : names)
    sets.push_back({name, id, {id}});
}

std::vector<NamedSets::Set> NamedSets::listed() const {
  std::set<int> named;
  for (const Set &set : sets)
    if (set.is_listed)
      named.insert(set.ids.begin(), set.ids.end());
  std::vector<Set> result;
  for (const Set &set : sets)
    if (std::any_of(set.ids.begin(), set.ids.end(),
                    [&](int id) { return set.is_listed || named.count(id) == 0; })) {
      named.insert(set.ids.begin(), set.ids.end());
      result.push_back(set);
    }
  return result;
}

std::vector<std::string> NamedSets::names() const {
  std::vector<std::string> result;
  for (const Set &set : listed())
    result.push_back(set.name);
  return result;
}

std::set<int> NamedSets::find(const std::string &word, const Entry &entry) const {
  const std::string name = unquoted(word);
  if (is_digits(name))
    refuse_if_ambiguous(sets, name, word != name, entry);
  // From the most literal reading to the least.
  const std::vector<std::function<bool(const Set &)>> readings{
      [&](const Set &set) { return set.name == name; },
      [&](const Set &set) { return folded(set.name) == folded(name); },
      [&](const Set &set) { return set.number != no_number && std::to_string(set.number) == name; },
      [&](const Set &) { return folded(name) == "all"; }};
  for (const auto &matches : readings) {
    if (std::none_of(sets.begin(), sets.end(), matches))
      continue;
    std::set<int> ids;
    for (const Set &set : sets)
      if (matches(set))
        ids.insert(set.ids.begin(), set.ids.end());
    if (ids.empty() && folded(name) == "all")
      continue;
    if (ids.empty())
      entry.refuse("'" + name + "' lies inside the domain or has no whole face, and is no " + kind +
                   ". The mesh has: " + join(names(), ", ") + ".");
    return ids;
  }
  refuse_place(entry, "the mesh has no " + kind + " '" + name +
                          "'. It has: " + (sets.empty() ? "none" : join(names(), ", ")) + "." +
                          suggestion(name, names()));
}

std::set<int> NamedSets::find_all(const std::string &list, const Entry &entry) const {
  if (std::any_of(sets.begin(), sets.end(), [&](const Set &set) { return set.name == list; }))
    return find(list, entry);
  std::set<int> ids;
  for (const std::string &word : split(list, ','))
    ids.merge(find(word, entry));
  if (ids.empty())
    entry.refuse("name at least one " + kind + ". The mesh has: " + join(names(), ", ") + ".");
  return ids;
}

std::map<int, std::string> NamedSets::labels() const {
  std::map<int, std::string> result;
  for (const Set &set : listed())
    for (const int id : set.ids)
      result[id] += (result[id].empty() ? "" : " and ") + set.name;
  return result;
}

} // namespace dpgstar
