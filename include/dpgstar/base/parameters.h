#pragma once

#include <functional>
#include <memory>
#include <set>
#include <string>
#include <vector>

namespace dpgstar {

struct Entry;

/// What an entry accepts. `normalize` returns a value's standard spelling, or throws
/// std::invalid_argument with the cause.
struct Pattern {
  std::string description;
  std::function<std::string(const std::string &)> normalize;

  bool is_path = false;

  /// The entry's value in its standard spelling: for a path, an absolute one. Throws an InputError.
  std::string normalized(const Entry &entry) const;

  /// Anything, such as an expression.
  static Pattern text();
  /// A file name, relative to the parameter file.
  static Pattern path();
  static Pattern boolean();
  static Pattern integer(int lowest, int highest);
  static Pattern real(double lowest, double highest);
  /// One of these, in any letter case. They must differ in more than that.
  static Pattern choice(const std::vector<std::string> &choices);
};

/// An entry that a parameter file may have.
struct Declaration {
  /// "Section/Entry". A section named * stands for any number of sections that the user names.
  std::string path;
  std::string default_value;
  Pattern pattern;
  std::string meaning;
};
using Declarations = std::vector<Declaration>;

/// One value, which knows where the user wrote it.
struct Entry {
  std::string path;
  std::string value;
  /// "file:line", "--set", or the file alone for a default.
  std::string location;
  /// The file that has it, to which a path is relative. Empty for --set.
  std::string file = {};

  int integer() const;
  double real() const;
  bool boolean() const { return value == "true"; }
  /// "file:line: Section/Entry", the start of each message about this entry.
  std::string origin() const { return location + ": " + path; }
  /// Throws an InputError.
  [[noreturn]] void refuse(const std::string &cause) const;
};

/// The values of one run.
class Parameters {
public:
  /// Checks the entries against their declarations. A later entry overrides an earlier one.
  Parameters(Declarations declarations, std::vector<Entry> entries, std::string file);

  /// The entry as given, or its default.
  Entry operator[](const std::string &path) const;
  std::vector<std::string> subsections(const std::string &section) const;
  /// A copy, in which this entry has another value.
  Parameters with(const Entry &changed) const {
    Parameters copy = *this;
    for (Entry &entry : copy.entries)
      entry = entry.path == changed.path ? changed : entry;
    return copy;
  }
  /// All that the user has written. These do not count as read.
  const std::vector<Entry> &given() const { return entries; }
  /// Whether anything has asked for this entry. If not, it cannot change the run.
  bool was_read(const std::string &path) const { return read.count(path) > 0; }

  /// The entry of this name in the section of another.
  Entry beside(const Entry &other, const std::string &name) const {
    return (*this)[other.path.substr(0, other.path.rfind('/') + 1) + name];
  }

private:
  std::shared_ptr<const Declarations> declarations;
  std::vector<Entry> entries;
  std::string file;
  mutable std::set<std::string> read;
};

} // namespace dpgstar
