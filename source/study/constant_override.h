#pragma once

#include <string>

namespace dpgstar {

/// A list of constants after a setting: those that it names change in their places, and the others
/// stay. If either is no plain list, as with braces around the whole, the setting replaces it.
std::string overridden_constants(const std::string &list, const std::string &setting);

} // namespace dpgstar
