#pragma once

#include "goals/goal.h"
#include "goals/weight.h"

namespace dpgstar {

/// The integral of a weight times a field over the domain.
std::shared_ptr<const Goal> field_integral(const Variable &field, const Weight &weight);

/// The integral of a weight times an interface variable over the boundaries that the entry lists.
std::shared_ptr<const Goal> boundary_integral(const Problem &problem, const Variable &variable,
                                              const Weight &weight, const Entry &boundaries);

} // namespace dpgstar
