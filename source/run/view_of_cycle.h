#pragma once

#include "run/run.h"
#include "view/viewed_cycle.h"

namespace dpgstar {

/// It must go before the mesh is refined. Collective.
template <int dim>
std::shared_ptr<const CycleView<dim>> view_of(const FinishedCycle<dim> &cycle) {
  const Goal *goal = cycle.method.task.goal();
  if (goal != nullptr && !goal->is_linear())
    goal = cycle.results.goals.front().tangent.get();
  return make_view<dim>({cycle.mesh, cycle.discretization, cycle.solution(), cycle.influence(),
                         cycle.results.record, cycle.results.indicators,
                         cycle.results.has_interfaces && !cycle.method.element.is_matrix_free(),
                         goal});
}

} // namespace dpgstar
