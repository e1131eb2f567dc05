#include "run/first_orders.h"

#include "adaptivity/refinement_manager.h"
#include "base/text.h"

namespace dpgstar {

Declaration order_declaration() {
  const Pattern one = Pattern::integer(1, highest_order(2));
  const auto normalize = [one](const std::string &text) {
    std::vector<std::string> orders = split(text, ',');
    if (orders.size() < 2)
      return one.normalize(text);
    for (std::string &order : orders)
      order = one.normalize(order);
    return std::equal(orders.begin() + 1, orders.end(), orders.begin()) ? orders[0]
                                                                        : join(orders, ", ");
  };
  return {
      "Discretization/Order",
      "2",
      {one.description, normalize},
      "p at the start: the fields and the fluxes have the degree p - 1, and the traces p. At most "
      "6 in 3D. A list such as '4, 4, 2' has one for each of x, y and z."};
}

AxisOrders read_orders(const Parameters &parameters) {
  const Entry entry = parameters["Discretization/Order"];
  const int dim = parameters["Dimension"].integer();
  const std::vector<std::string> list = split(entry.value, ',');
  if (list.size() > 1 && static_cast<int>(list.size()) != dim)
    entry.refuse("give one order, or one for each of the " + std::to_string(dim) + " coordinates.");
  Degrees along{};
  for (int axis = 0; axis < dim; ++axis)
    along[axis] = std::stoi(list[axis % list.size()]);
  const AxisOrders orders(dim, along);
  if (orders.highest() > highest_order(dim))
    entry.refuse("the highest order in 3D is " + std::to_string(highest_order(3)) + ".");
  return orders;
}

std::vector<CellChange> with_orders_along_coordinates(const CellTable &table,
                                                      const AxisOrders &orders) {
  std::vector<CellChange> changes;
  for (const CellShape &shape : table.shapes) {
    const MappedPoints centre(shape, cell_grid(table.dim, {0.5}));
    Degrees own{};
    for (int axis = 0; axis < table.dim; ++axis) {
      int nearest = 0;
      centre.jacobian(0, Eigen::seqN(axis, 3, 3)).cwiseAbs().maxCoeff(&nearest);
      own[axis] = orders[nearest];
    }
    changes.push_back({false, {table.dim, own}});
  }
  return changes;
}

} // namespace dpgstar
