#pragma once

#include "goals/goal.h"
#include "goals/surface.h"
#include "goals/weight.h"

// Of an axisymmetric problem, these integrate over the body of revolution.
namespace dpgstar {

/// The integral of a weight times a field over the domain.
std::shared_ptr<const Goal> field_integral(const Problem &problem, const Variable &field,
                                           const Weight &weight);

/// The integral of a weight times an interface variable over a surface.
std::shared_ptr<const Goal> boundary_integral(const Problem &problem, const Variable &variable,
                                              const Weight &weight, const Surface &surface);

} // namespace dpgstar
