#pragma once

#include "formulas/formula.h"

#include <dpgstar/base/expression.h>

namespace dpgstar {

/// What the user has named, beyond the values of the constants.
struct Vocabulary {
  static void declare(Declarations &declarations);
  /// The symbols, with the file's definitions and tables too.
  static Symbols extend(Symbols symbols, const Parameters &parameters);
  /// The symbols, under which each expression is parsed only once, whatever values the constants
  /// get later. Their regions must not change any more.
  static Symbols remembering(Symbols symbols);
  /// That of the symbols, which may be empty.
  static const Vocabulary &of(const Symbols &symbols);

  struct Definition {
    std::string name;
    Entry entry;
  };

  /// Each knows how it follows from those before.
  std::map<std::string, Formula> constants;
  /// They are read where they are used, with the names that have a meaning there.
  std::vector<Definition> definitions;
  /// By their names in lower case.
  std::map<std::string, std::shared_ptr<const Table>> tables;
  /// If `step` is not zero, each expression f stands for f + step df/dC, with this constant.
  Formula nudged = {};
  double step = 0;
  /// By their text, the dimension and the arguments' names. It may be null.
  using Parsed = std::map<std::tuple<std::string, int, std::vector<std::string>>, Formulas>;
  std::shared_ptr<Parsed> parsed = {};

  /// Formulas of the same constants, with the values that those have here.
  Formulas with_own_constants(const Formulas &formulas) const;
};

/// Symbols in which some constants have other values, and those that are defined by them follow.
/// Refuses an unknown name, or a value that is not finite, in the name of the entry.
Symbols with_values(Symbols symbols, const std::map<std::string, double> &values,
                    const Entry &entry);

/// Symbols under which all expressions go on along their tangents, for a change in a constant.
Symbols nudged(Symbols symbols, const Formula &constant, double step);

/// Whether an expression can hold it as a name.
bool is_identifier(const std::string &name);

/// A name as expressions spell it, with '_' for a blank.
std::string as_identifier(std::string name);

/// The constant of this name. Refuses any other in the name of the entry.
Formula find_constant(const Symbols &symbols, const std::string &name, const Entry &entry);

} // namespace dpgstar
