#pragma once

#include "bounds/dual_data.h"

namespace dpgstar {

/// The dual problem of each goal. Refuses a problem or a goal that a guaranteed bound does not
/// cover, in the name of the entry that asks for one.
std::vector<DualData> covered_duals(const Parameters &parameters, const Problem &problem,
                                    const std::vector<NamedGoal> &goals, const Entry &asking);

} // namespace dpgstar
