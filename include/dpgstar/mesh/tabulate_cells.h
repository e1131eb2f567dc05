#pragma once

#include <dpgstar/base/deal_ii_forward.h>
#include <dpgstar/mesh/cell_table.h>

namespace dpgstar {

/// The table of a triangulation whose owned cells have these orders.
template <int dim>
CellTable
tabulate_cells(const dealii::parallel::distributed::Triangulation<dim, dim> &triangulation,
               const std::vector<int> &orders);

} // namespace dpgstar
