#pragma once

#include "formulas/formula.h"

#include <dpgstar/base/expression.h>

namespace dpgstar {

/// The characters of one component.
constexpr std::size_t longest_expression = 100000;
/// The parentheses, functions, signs, powers and definitions that may stand inside each other.
constexpr int deepest_nesting = 500;

/// A formula for each component of the entry. Throws an InputError.
Formulas parse(const Entry &entry, const Symbols &symbols);

/// Reads each of the symbols' definitions, used or not.
void check_definitions(const Symbols &symbols);

bool is_built_in_function(const std::string &name);

} // namespace dpgstar
