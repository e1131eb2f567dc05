#pragma once

#include "formulas/formula.h"

namespace dpgstar {

/// By a variable, or by one of the user's constants. A jump counts for nothing.
Formulas derivatives(const Formulas &formulas, const Formula &by);
inline Formula derivative(const Formula &formula, const Formula &by) {
  return derivatives({formula}, by)[0];
}

/// Whether a variable or a constant is among their parts.
bool depend_on(const Formulas &formulas, const Formula &name);
/// Whether they have a comparison or another step that moves with it.
bool jump_with(const Formulas &formulas, const Formula &name);

/// A formula as the sum of two, of which only the second has the unknowns.
struct DataAndRest {
  Formula data;
  Formula rest;
  /// Whether `rest` is linear in the unknowns.
  bool is_linear;
};
/// The unknowns are the variables from this one on.
DataAndRest split_off_data(const Formula &formula, int first_unknown);

/// Replaces the largest parts that have no unknown by variables, from `first_new` on, and returns
/// those parts. Plain numbers stay. A part is 1 where a case distinction leaves it unused.
Formulas extract_coefficients(Formulas &formulas, int first_unknown, int first_new);

} // namespace dpgstar
