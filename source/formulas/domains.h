#pragma once

#include "formulas/formula.h"

namespace dpgstar {

/// The same functions, with a switch written out wherever a comparison, a minimum or a maximum
/// hides that an operand has no value: y < sqrt(1 - x^2) also jumps at x = 1.
Formulas with_explicit_domains(const Formulas &formulas);

} // namespace dpgstar
