#pragma once

#include "coarse/coarse_mesh.h"
#include "mesh/cell_table.h"

namespace dpgstar {

/// Which parts of the coarse mesh are copies of each other.
///
/// p4est is not told of them, since it would need the edges on both sides to run alike. Instead the
/// sides are always refined alike, and each rank learns all entities on them.
class Periodicity {
public:
  /// Two boundaries, of which the second is the first after a translation.
  struct Pair {
    std::set<int> here;
    std::set<int> there;
    /// Each interface component there, minus its value here.
    DenseVector jump;
    /// What a mismatch is blamed on.
    Entry entry;
    /// The constructor finds it.
    Position shift = Position::Zero();
  };

  /// A coarse vertex, edge or face.
  struct Copy {
    /// The same for all copies.
    int original;
    /// In the same order in all copies, with the first axis running fastest.
    std::vector<int> vertices;
    DenseVector offset;
  };

  /// Throws an InputError with the place where two sides do not match.
  Periodicity(const CoarseMesh &mesh, std::vector<Pair> given);

  const std::vector<Pair> &pairs() const { return joined; }
  /// By their vertices in ascending order.
  const std::map<std::vector<int>, Copy> &copies() const { return parts; }
  bool has_boundary(int id) const;

  /// Enters the entities of a table, and gives each the coordinates that its copies have.
  void enter(const CoarseMesh &mesh, CellTable &table) const;

private:
  void enter(const CoarseMesh &mesh, const CellKey &key, std::array<Entity, max_parts> &entities,
             CellTable &table) const;

  std::vector<Pair> joined;
  std::map<std::vector<int>, Copy> parts;
};

/// The owned cells that must be split for the sides to be refined alike. Collective.
std::vector<bool> coarser_than_their_copies(const CellTable &table);

} // namespace dpgstar
