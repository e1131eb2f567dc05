#pragma once

#include <dpgstar/base/parameters.h>

namespace dpgstar {

/// The section whose subsections the user names, for a declared path with a *. Else empty.
std::string section_of_named(const std::string &declared_path);

/// Gives an entry the declared spelling of its path, and returns its declaration. Throws an
/// InputError if there is none.
const Declaration &match_declaration(Entry &entry, const Declarations &declarations);

/// Whether an entry differs from its default.
bool is_deliberate(Entry entry, const Declarations &declarations);

/// The names that `entries` give to the sections inside `section`, in their order.
std::vector<std::string> subsections(const std::vector<Entry> &entries, const std::string &section);

/// Makes one declaration of those that several plugins have for one path. Throws an InputError if
/// they differ in more than their meaning.
Declarations merged(const Declarations &declarations);

} // namespace dpgstar
