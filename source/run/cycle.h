#pragma once

#include "adaptivity/refinement_manager.h"
#include "adaptivity/sheet_cuts.h"
#include "methods/method.h"

// From what any method found on a mesh to what the marking and the goal's bound need. Collective.
namespace dpgstar {

/// Adds the cells, the estimators, and the decay if the choice between h and p needs it. The
/// indicators of several goals become one, in which each counts by its share.
void complete_indicators(const Method &method, const RefinementManager &refinement,
                         const Waves &waves, const std::vector<double> &shares,
                         CycleResults &results);

/// For each owned cell. Those that are not to be split, or must not be cut, have zeros.
std::vector<Directions> directions_of(const Method &method, const Waves &waves,
                                      const CycleResults &results,
                                      const std::vector<CellChange> &changes);

/// RefinementManager::Advice::raised. `required` is as there.
std::optional<std::vector<AxisOrders>>
raised_by_axis(const Waves &waves, const CycleResults &results, const std::vector<bool> &required);

/// What the cycle shows of the task's goal in this place, which has this value.
GoalEvidence evidence_in(const CycleResults &results, std::size_t goal, double value);

} // namespace dpgstar
