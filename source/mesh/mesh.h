#pragma once

#include "base/deal_ii_forward.h"
#include "coarse/coarse_mesh.h"
#include "mesh/cell_table.h"

namespace dpgstar {

/// What becomes of an owned cell.
struct CellChange {
  bool split = false;
  AxisOrders orders;
};

/// What a cell gets from the cell that was in its place before a refinement.
struct Inheritance {
  /// Whether it is a child of that cell, and not the cell itself.
  bool was_split = false;
  int old_order = 0;
  DenseVector values;
  /// After new cuts: that cell, which need not hold all of this one.
  std::optional<CoarseBox> former = {};
};

/// The deepest level that p4est can hold.
constexpr int deepest_level(int dim) {
  return dim == 2 ? 29 : 18;
}

/// The distributed mesh, with an order for each axis of each cell.
template <int dim>
class Mesh {
public:
  using Triangulation = dealii::parallel::distributed::Triangulation<dim, dim>;

  Mesh(const CoarseMesh &coarse, int refinements, int order, MPI_Comm comm, const Cuts &cuts = {});
  Mesh(Mesh &&other) noexcept;
  ~Mesh();

  /// Its cells are straight, and have the user's numbers as ids. The curved shapes and our ids are
  /// those of `cells`.
  const Triangulation &triangulation() const { return *forest; }
  /// Valid until the next refinement.
  const CellTable &cells() const { return *table; }

  /// Applies one change per owned cell, splits more cells for the 2:1 balance and for periodic
  /// sides, and partitions by cost. The values in `carried`, if given, follow their cells to their
  /// new ranks.
  std::vector<Inheritance> refine(const std::vector<CellChange> &changes,
                                  const std::vector<DenseVector> &carried = {});
  /// The same, and the trees get these cuts, which include the present ones. Every rank holds all
  /// cells and their values meanwhile.
  std::vector<Inheritance> cut(const Cuts &cuts, const std::vector<CellChange> &changes,
                               const std::vector<DenseVector> &carried = {});
  /// Starts anew from the trees' roots.
  void plant(const Cuts &cuts, int refinements, int order);

private:
  /// Each cell passes on what it has in `sources`.
  std::vector<Inheritance> apply(const std::vector<CellChange> &changes,
                                 const std::vector<Inheritance> &sources);

  CoarseMesh coarse;
  MPI_Comm comm;
  std::unique_ptr<Triangulation> forest;
  std::unique_ptr<const CellTable> table;
};

} // namespace dpgstar
