#pragma once

#include "mesh/mesh.h"

#include <dpgstar/base/parameters.h>

// The entry Discretization/Order.
namespace dpgstar {

Declaration order_declaration();

/// Along x, y and z.
AxisOrders read_orders(const Parameters &parameters);

/// Gives each axis of each owned cell the order of the coordinate that it is nearest to.
std::vector<CellChange> with_orders_along_coordinates(const CellTable &table,
                                                      const AxisOrders &orders);

} // namespace dpgstar
