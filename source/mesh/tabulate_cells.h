#pragma once

#include "base/deal_ii_forward.h"
#include "coarse/coarse_mesh.h"
#include "mesh/cell_table.h"

namespace dpgstar {

/// Of any cell, active or not.
template <int dim>
CellKey key_of(const dealii::CellAccessor<dim, dim> &cell);

/// The table of a triangulation whose owned cells have these AxisOrders::code, in deal.II's order.
template <int dim>
CellTable
tabulate_cells(const dealii::parallel::distributed::Triangulation<dim, dim> &triangulation,
               const CoarseMesh &coarse, const std::shared_ptr<const Trees> &trees,
               const std::vector<int> &orders);

} // namespace dpgstar
