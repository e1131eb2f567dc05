#include "spaces/interface_orders.h"

#include <limits>

namespace dpgstar {
namespace {

/// Calls visit(axis of the cell, entity's id, axis of the entity) for each direction of the entity
/// that rules a part.
template <typename Visit>
void for_each_direction(const Cell &cell, int dim, int part, const Visit &visit) {
  const Entity ruler = cell.ruler(dim, part);
  const PartAxes axes = axes_of(cell.hangs(part) ? parent_part(dim, part, cell.child) : part);
  for (int a = 0; a < axes.count; ++a)
    visit(axes.axis[a], ruler.id, ruler.is_swapped() ? 1 - a : a);
}

/// The same for all its edges and faces.
template <typename Visit>
void for_each_direction(const Cell &cell, int dim, const Visit &visit) {
  for (int part = 0; part < n_parts(dim); ++part)
    if (part != interior_part(dim) && axes_of(part).count > 0)
      for_each_direction(cell, dim, part, visit);
}

std::vector<PerPartAxis> lowest_on_entities(const CellTable &table,
                                            const std::vector<AxisOrders> &of_cells) {
  const int dim = table.dim;
  constexpr int any = std::numeric_limits<int>::max();
  std::vector<PerPartAxis> orders(table.n_entities, {any, any});
  for (int c = 0; c < table.n_local(); ++c)
    for (int face = 0; face < 2 * dim; ++face)
      for_each_direction(table.cells[c], dim, face_part(dim, face),
                         [&](int axis, unsigned id, int a) {
                           orders[id][a] = std::min(orders[id][a], of_cells[c][axis]);
                         });
  if (dim == 2)
    return orders;

  // A ghost's face may have finer neighbours that only the ghost's owner sees.
  Matrix on_faces = Matrix::Zero(18, table.n_local());
  for (int c = 0; c < table.n_owned(); ++c)
    for (int face = 0; face < 6; ++face)
      for_each_direction(
          table.cells[c], dim, face_part(dim, face),
          [&](int axis, unsigned id, int a) { on_faces(3 * face + axis, c) = orders[id][a]; });
  table.exchange.update(on_faces.data(), 18);
  for (int c = 0; c < table.n_local(); ++c)
    for (int part = 0; part < n_parts(dim); ++part) {
      // An edge inside a coarser face has no say of its own: that face's orders are settled.
      const Cell &cell = table.cells[c];
      if (axes_of(part).count != 1 ||
          (cell.hangs(part) && axes_of(parent_part(dim, part, cell.child)).count != 1))
        continue;
      int &order = orders[cell.ruler(dim, part).id][0];
      for (int face = 0; face < 6; ++face)
        if (lies_in(part, face_part(dim, face)))
          order = std::min(order, static_cast<int>(on_faces(3 * face + axes_of(part).axis[0], c)));
    }
  return orders;
}

/// For each edge and face, by Entity::id, the highest of these values among the cells that it
/// rules.
std::vector<PerPartAxis> highest_on_entities(const CellTable &table,
                                             const std::vector<AxisOrders> &of_cells) {
  std::vector<PerPartAxis> highest(table.n_entities);
  for (int c = 0; c < table.n_local(); ++c)
    for_each_direction(table.cells[c], table.dim, [&](int axis, unsigned id, int a) {
      highest[id][a] = std::max(highest[id][a], of_cells[c][axis]);
    });
  return highest;
}

} // namespace

std::vector<AxisOrders> highest_around(const CellTable &table,
                                       const std::vector<AxisOrders> &of_cells, bool by_axis) {
  const std::vector<PerPartAxis> of_entities = highest_on_entities(table, of_cells);
  std::vector<double> codes(table.n_local());
  for (int c = 0; c < table.n_owned(); ++c) {
    Degrees along{};
    for_each_direction(table.cells[c], table.dim, [&](int axis, unsigned id, int a) {
      along[axis] = std::max(along[axis], of_entities[id][a]);
    });
    const AxisOrders found(table.dim, along);
    codes[c] = by_axis ? found.code() : found.highest();
  }
  table.exchange.update(codes.data());
  std::vector<AxisOrders> highest(codes.size());
  std::transform(codes.begin(), codes.end(), highest.begin(), AxisOrders::from_code);
  return highest;
}

InterfaceOrders::InterfaceOrders(const CellTable &table, OrderRule rule) {
  std::vector<AxisOrders> own;
  own.reserve(table.cells.size());
  for (const Cell &cell : table.cells)
    own.push_back(cell.orders);
  of_cells = rule == OrderRule::maximum ? highest_around(table, own, table.has_axis_orders()) : own;
  of_entities = rule == OrderRule::maximum && table.dim == 2 ? highest_on_entities(table, own)
                                                             : lowest_on_entities(table, of_cells);
}

} // namespace dpgstar
