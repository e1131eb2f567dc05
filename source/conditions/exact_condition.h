#pragma once

#include "conditions/boundary_conditions.h"
#include "conditions/exact_fields.h"

namespace dpgstar {

/// What a condition prescribes.
struct Prescribed {
  int component;
  /// The first component of its variable, if that counts in the boundary's frame. Else -1.
  int first_in_frame;
  /// Whether it is given by the transported field.
  bool is_inflow;
  std::optional<BoundaryConditions::Impedance> impedance;
};

/// The value that the exact solution has for it.
Expression exact_condition(const Entry &entry, const ExactFields &exact, const Prescribed &what);

} // namespace dpgstar
