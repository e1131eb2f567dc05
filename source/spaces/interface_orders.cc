#include "spaces/interface_orders.h"

#include <limits>

namespace dpgstar {
namespace {

template <typename Visit>
void for_each_ruler(const CellTable &table, int cell, const Visit &visit) {
  for (int part = 0; part < n_parts(table.dim); ++part)
    if (part != interior_part(table.dim) && axes_of(part).count > 0)
      visit(table.cells[cell].ruler(table.dim, part).id);
}

std::vector<int> lowest_on_entities(const CellTable &table, const std::vector<int> &of_cells) {
  const int dim = table.dim;
  std::vector<int> orders(table.n_entities, std::numeric_limits<int>::max());
  const auto lower = [&](Entity entity, int order) {
    orders[entity.id] = std::min(orders[entity.id], order);
  };
  for (int c = 0; c < table.n_local(); ++c)
    for (int face = 0; face < 2 * dim; ++face)
      lower(table.cells[c].ruler(dim, face_part(dim, face)), of_cells[c]);
  if (dim == 2)
    return orders;

  // A ghost's face may have finer neighbours that only the ghost's owner sees.
  Matrix face_orders(6, table.n_local());
  for (int c = 0; c < table.n_owned(); ++c)
    for (int face = 0; face < 6; ++face)
      face_orders(face, c) = orders[table.cells[c].ruler(dim, face_part(dim, face)).id];
  table.exchange.update(face_orders.data(), 6);

  for (int c = 0; c < table.n_local(); ++c)
    for (int part = 0; part < n_parts(dim); ++part)
      for (int face = 0; face < 6; ++face)
        if (axes_of(part).count == 1 && lies_in(part, face_part(dim, face))) {
          // An edge inside a coarser face has no say of its own: that face's order is settled.
          const Cell &cell = table.cells[c];
          if (!cell.hangs(part) || axes_of(parent_part(dim, part, cell.child)).count == 1)
            lower(cell.ruler(dim, part), static_cast<int>(face_orders(face, c)));
        }
  return orders;
}

/// For each edge and face, by Entity::id, the highest of these values among the cells that it
/// rules.
std::vector<int> highest_on_entities(const CellTable &table, const std::vector<int> &of_cells) {
  std::vector<int> highest(table.n_entities);
  for (int c = 0; c < table.n_local(); ++c)
    for_each_ruler(table, c,
                   [&](unsigned id) { highest[id] = std::max(highest[id], of_cells[c]); });
  return highest;
}

} // namespace

std::vector<int> highest_around(const CellTable &table, const std::vector<int> &of_cells) {
  const std::vector<int> of_entities = highest_on_entities(table, of_cells);
  std::vector<double> highest(table.n_local());
  for (int c = 0; c < table.n_owned(); ++c)
    for_each_ruler(
        table, c, [&](unsigned id) { highest[c] = std::max<double>(highest[c], of_entities[id]); });
  table.exchange.update(highest.data());
  return {highest.begin(), highest.end()};
}

InterfaceOrders::InterfaceOrders(const CellTable &table, OrderRule rule) {
  std::vector<int> own;
  own.reserve(table.cells.size());
  for (const Cell &cell : table.cells)
    own.push_back(cell.order);
  of_cells = rule == OrderRule::maximum ? highest_around(table, own) : own;
  of_entities = rule == OrderRule::maximum && table.dim == 2 ? highest_on_entities(table, own)
                                                             : lowest_on_entities(table, of_cells);
}

} // namespace dpgstar
