#pragma once

#include <dpgstar/base/parameters.h>

#include <map>

namespace dpgstar {

/// The user's names for parts of a mesh: its boundaries, or its regions. Each face or cell has one
/// id. A name may stand for several ids, because physical groups can overlap.
class NamedSets {
public:
  static constexpr int no_number = -1;

  struct Set {
    std::string name;
    /// The number by which the user may also call it.
    int number;
    std::set<int> ids;
    /// Otherwise it is a second name, or a program's helper, which messages leave out.
    bool is_listed = true;
  };

  NamedSets() = default;
  /// `kind` is "boundary" or "region", for messages.
  NamedSets(std::string kind, std::vector<Set> sets)
      : kind(std::move(kind)), sets(std::move(sets)) {}
  /// One id for each name, which is also its number.
  NamedSets(std::string kind, const std::map<int, std::string> &names);

  /// The ids of one name or number, or all for "all". Refuses an unknown one in the name of
  /// `entry`.
  std::set<int> find(const std::string &word, const Entry &entry) const;
  /// The same for a list with commas, which must not be empty.
  std::set<int> find_all(const std::string &list, const Entry &entry) const;
  /// The names of each id.
  std::map<int, std::string> labels() const;
  /// The sets that messages name. Each id is in one of them.
  std::vector<Set> listed() const;
  const std::vector<Set> &all() const { return sets; }

private:
  std::vector<std::string> names() const;

  std::string kind = "region";
  std::vector<Set> sets;
};

} // namespace dpgstar
