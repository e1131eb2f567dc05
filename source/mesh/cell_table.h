#pragma once

#include "algebra/ghost_exchange.h"
#include "base/communication.h"
#include "coarse/cell_shape.h"
#include "mesh/axis_orders.h"
#include "mesh/trees.h"

#include <memory>
#include <set>

namespace dpgstar {

constexpr int interior_face = -1;

/// An active cell, in plain numbers.
struct Cell {
  CellKey key;
  CoarseBox box;
  /// Of its trial space, and the highest of them.
  AxisOrders orders;
  int order = 0;
  /// Which child of its parent it is.
  int child = 0;
  std::array<int, 6> boundary_ids{};
  std::array<Entity, max_parts> entities{};
  std::array<Entity, max_parts> parent_entities{};
  /// A bit per part: it lies inside an edge or a face of a coarser cell, which the parent shares.
  /// The mesh is 2:1 balanced across vertices, so nothing of that edge or face hangs itself.
  unsigned hanging = 0;

  /// A bit per face: it is on a periodic boundary. It keeps its id, and has a neighbour.
  unsigned joined = 0;

  bool has_neighbour(int face) const {
    return boundary_ids[face] == interior_face || ((joined >> face) & 1U) != 0;
  }
  bool hangs(int part) const { return ((hanging >> part) & 1U) != 0; }
  /// The entity that rules this part: its own, or the one that it hangs on.
  Entity ruler(int dim, int part) const {
    return hangs(part) ? parent_entities[parent_part(dim, part, child)] : entities[part];
  }
};

/// A vertex, edge or face on a periodic boundary.
struct PeriodicEntity {
  /// The same for its copies on the other sides, on any rank.
  std::array<int, 4> name;
  /// What the jumps add to each interface component here, against the first of those copies.
  const DenseVector *offset;
};

/// This rank's share of the mesh without deal.II's types, so that the code which works on it is
/// the same in 2D and 3D, and quick to compile.
struct CellTable {
  int dim;
  /// The owned cells, along each tree's Z curve, and then the ghosts, whose `hanging` may
  /// lack bits for coarser cells that this rank does not see.
  std::vector<Cell> cells;
  /// Of the owned cells.
  std::vector<CellShape> shapes;
  /// Above every Entity::id.
  int n_entities;
  GhostExchange exchange;
  /// The owned cells' places in `cells`, in the order in which deal.II goes through them. That
  /// order depends on the history of refinement, and ours does not, so a resumed run repeats an
  /// unbroken one.
  std::vector<int> rows;
  std::shared_ptr<const Trees> trees;
  /// By Entity::id. The copies of an entity have the same coordinates, and hang or not alike.
  std::map<unsigned, PeriodicEntity> periodic = {};
  /// The same on all ranks.
  bool is_periodic = false;

  MPI_Comm comm() const { return exchange.comm(); }
  int n_owned() const { return exchange.n_owned(); }
  int n_local() const { return exchange.n_local(); }
  /// Whether the orders of a cell of any rank differ by axis. Collective.
  bool has_axis_orders() const {
    return on_any_rank(std::any_of(cells.begin(), cells.end(),
                                   [](const Cell &cell) { return !cell.orders.is_isotropic(); }),
                       comm());
  }

  /// Calls visit(cell, face) for the faces of owned cells on these boundaries.
  template <typename Visit>
  void for_each_face_on(const std::set<int> &boundary_ids, const Visit &visit) const {
    for (int c = 0; c < n_owned(); ++c)
      for (int face = 0; face < 2 * dim; ++face)
        if (boundary_ids.count(cells[c].boundary_ids[face]) > 0)
          visit(c, face);
  }

  /// Of an owned cell.
  CellInfo info(int cell) const {
    const CellShape &shape = shapes[cell];
    return {shape.origin + shape.nodes.rowwise().mean(),
            shape.extent(),
            cells[cell].order,
            shape.region,
            {cells[cell].orders[0], cells[cell].orders[1], dim == 3 ? cells[cell].orders[2] : 0}};
  }
};

} // namespace dpgstar
