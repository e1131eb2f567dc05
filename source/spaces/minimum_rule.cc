#include "spaces/minimum_rule.h"

#include <limits>

namespace dpgstar {

std::vector<int> entity_orders(const CellTable &table) {
  const int dim = table.dim;
  std::vector<int> orders(table.n_entities, std::numeric_limits<int>::max());
  const auto lower = [&](Entity entity, int order) {
    orders[entity.id] = std::min(orders[entity.id], order);
  };
  for (const Cell &cell : table.cells)
    for (int face = 0; face < 2 * dim; ++face)
      lower(cell.ruler(dim, face_part(dim, face)), cell.order);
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

} // namespace dpgstar
