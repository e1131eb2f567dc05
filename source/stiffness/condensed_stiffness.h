#pragma once

#include "stiffness/stiffness.h"

namespace dpgstar {

/// As condition_number, of the matrix that is left when the cells' inner nodes are eliminated.
/// Collective.
double condensed_condition_number(const Stiffness &stiffness, double memory_limit);

} // namespace dpgstar
