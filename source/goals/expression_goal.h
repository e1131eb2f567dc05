#pragma once

#include "goals/goal.h"
#include "goals/surface.h"

namespace dpgstar {

/// Where an expression of the fields is taken: at a point, on a surface, or else in the domain.
struct Support {
  std::optional<Position> point = {};
  std::optional<Surface> surface = {};
  /// Whether the integral is divided by that of the weight.
  bool is_mean = false;
};

/// Whether the section of this weight has an Expression. That of a constraint has none.
bool has_expression(const Parameters &parameters, const Entry &weight);

/// The scalar `weight` times the Expression beside it. A mean may have a scalar Variable instead.
std::shared_ptr<const Goal> expression_goal(const Parameters &parameters, const Problem &problem,
                                            const Entry &weight, Support support);

} // namespace dpgstar
