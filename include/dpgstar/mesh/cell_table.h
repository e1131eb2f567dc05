#pragma once

#include <dpgstar/base/ghost_exchange.h>
#include <dpgstar/mesh/cell_parts.h>
#include <dpgstar/mesh/cell_shape.h>

namespace dpgstar {

constexpr int interior_face = -1;

/// An active cell, in plain numbers.
struct Cell {
  int level = 0;
  /// The order p of its trial space.
  int order = 0;
  /// Which child of its parent it is.
  int child = 0;
  std::array<int, 6> boundary_ids{};
  std::array<Entity, max_parts> entities{};
  std::array<Entity, max_parts> parent_entities{};
  /// A bit per part: it lies inside an edge or a face of a coarser cell, which the parent shares.
  /// The mesh is 2:1 balanced across vertices, so nothing of that edge or face hangs itself.
  unsigned hanging = 0;

  bool hangs(int part) const { return ((hanging >> part) & 1U) != 0; }
  /// The entity that rules this part: its own, or the one that it hangs on.
  Entity ruler(int dim, int part) const {
    return hangs(part) ? parent_entities[parent_part(dim, part, child)] : entities[part];
  }
};

/// This rank's share of the mesh without deal.II's types, so that the code which works on it is
/// the same in 2D and 3D, and quick to compile.
struct CellTable {
  int dim;
  /// The owned cells, in deal.II's order, and then the ghosts, whose `hanging` may lack bits for
  /// coarser cells that this rank does not see.
  std::vector<Cell> cells;
  /// Of the owned cells.
  std::vector<CellShape> shapes;
  /// Above every Entity::id.
  int n_entities;
  GhostExchange exchange;

  MPI_Comm comm() const { return exchange.comm(); }
  int n_owned() const { return exchange.n_owned(); }
  int n_local() const { return exchange.n_local(); }
};

} // namespace dpgstar
