#pragma once

#include <dpgstar/base/errors.h>
#include <dpgstar/base/parameters.h>

namespace dpgstar {

/// The entry that an error blames, for code that goes on to look for more faults.
struct Blame {
  std::string path;
  /// Whether the entry names a place that the mesh lacks, which no other entry could mend.
  bool misses_mesh = false;
};

/// An InputError or a DataError whose cause lies in one entry.
template <typename Error>
class EntryFault : public Error, public Blame {
public:
  EntryFault(const Entry &entry, const std::string &cause, bool misses_mesh = false)
      : Error(entry.origin() + ": " + cause), Blame{entry.path, misses_mesh} {}
};

/// Entry::refuse, for a point, a boundary or a region that the mesh does not have.
[[noreturn]] inline void refuse_place(const Entry &entry, const std::string &cause) {
  throw EntryFault<InputError>(entry, cause, true);
}

} // namespace dpgstar
