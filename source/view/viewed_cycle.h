#pragma once

#include "discretization/piecewise_polynomial.h"
#include "goals/goal.h"
#include "mesh/mesh.h"

#include <dpgstar/adaptivity/marking.h>
#include <dpgstar/output/cycle_record.h>

namespace dpgstar {

template <int dim>
class CycleView;

/// What a CycleView is made from.
template <int dim>
struct ViewedCycle {
  const Mesh<dim> &mesh;
  const Discretization &discretization;
  PiecewisePolynomial solution;
  std::optional<PiecewisePolynomial> influence;
  const CycleRecord &record;
  const Indicators &indicators;
  /// Whether the solution is the u of the discretization's blocks, for the problem's load F.
  bool has_cell_systems;
  /// Null if there is none.
  const Goal *goal;
};

/// For code without deal.II's headers. Collective.
template <int dim>
std::shared_ptr<const CycleView<dim>> make_view(ViewedCycle<dim> cycle);

} // namespace dpgstar
