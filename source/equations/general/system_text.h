#pragma once

#include "formulas/formula.h"

#include <dpgstar/base/expression.h>
#include <dpgstar/equations/variables.h>

namespace dpgstar {

/// The section Equation/Unknowns, read and checked.
struct SystemText {
  static Declarations declarations();
  SystemText(const Parameters &parameters, Symbols symbols);

  struct Unknown {
    std::string name;
    /// Among the components of all unknowns.
    int first;
    int count;
    Entry flux;
    Entry source;
  };

  const Unknown &owner_of(int component) const;

  std::vector<Unknown> unknowns;
  /// As Laws has them.
  Variables variables;
  /// For each component, its source and then its flux. The fields are the arguments.
  Formulas terms;
  std::vector<Expression> starts;
};

} // namespace dpgstar
