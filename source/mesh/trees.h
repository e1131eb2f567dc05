#pragma once

#include "coarse/coarse_box.h"
#include "coarse/straight_cell.h"

#include <cstdint>
#include <map>
#include <tuple>

namespace dpgstar {

class CoarseMesh;

/// Names a cell on any number of ranks.
struct CellKey {
  /// Where the cell begins along an axis of its tree, from 0 to 1.
  double start(int dim, int axis) const;

  /// Without cuts, the trees are the coarse cells.
  int tree = 0;
  int level = 0;
  /// The children that lead to it, in dim bits each. The last is in the lowest bits.
  std::uint64_t path = 0;

  bool operator<(const CellKey &other) const {
    return std::tie(tree, level, path) < std::tie(other.tree, other.level, other.path);
  }
};

/// The reference coordinates that divide a coarse cell along an axis, from 0 to 1, by
/// dim * cell + axis. An axis that is not cut has no entry. `Sheets` makes cuts that conform.
using Cuts = std::map<int, Nodes>;

/// The coarse cells, cut into boxes. These are the roots of p4est's trees, which it refines alike
/// along all axes.
class Trees {
public:
  struct Root {
    int coarse;
    /// Between which two cuts it lies, along each axis.
    std::array<int, 3> slabs;
  };

  Trees(const CoarseMesh &mesh, Cuts cuts);

  int size() const { return firsts.back(); }
  const Cuts &cuts() const { return all_cuts; }
  /// With 0 and 1.
  const Nodes &cuts_along(int coarse, int axis) const;
  int n_slabs(int coarse, int axis) const {
    return static_cast<int>(cuts_along(coarse, axis).size()) - 1;
  }

  Root root(int tree) const;
  CoarseBox box_of(const CellKey &key) const;
  /// The tree that holds a point of a coarse cell.
  int tree_at(int coarse, const Position &reference) const;

  /// The roots as a mesh of straight cells.
  struct Corners {
    std::vector<Position> vertices;
    std::vector<CellVertices> cells;
  };
  Corners corners(const CoarseMesh &mesh) const;

private:
  int dim;
  Cuts all_cuts;
  /// The first tree of each coarse cell, and then the number of all.
  std::vector<int> firsts{0};
};

} // namespace dpgstar
