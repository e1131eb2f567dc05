#pragma once

#include "coarse/cell_face.h"
#include "mesh/cell_table.h"
#include "quadrature/adaptive_quadrature.h"

namespace dpgstar {

/// The faces over which a goal integrates, each seen from one cell: boundaries, or with a side
/// also surfaces inside the domain.
class Surface {
public:
  /// `side` is blank, or lists the regions out of which the normal points.
  Surface(const CoarseMesh &mesh, const Entry &boundaries, const Entry &side);

  bool has(const CellTable &table, int cell, int face) const;
  /// Whether the faces with this id belong to it, where they lie on cells of this region.
  bool has(int id, int region) const {
    return boundary_ids.count(id) > 0 && (!has_side() || regions.count(region) > 0);
  }
  bool has_side() const { return !regions.empty(); }
  std::vector<Patch> patches(const CoarseMesh &mesh) const;
  /// The ids of its faces, among which an inner one has `interior_face`.
  const std::set<int> &ids() const { return boundary_ids; }
  bool has_inner_faces() const { return boundary_ids.count(interior_face) > 0; }
  const Entry &entry() const { return names; }

private:
  Entry names;
  /// Of the coarse cells.
  std::set<CellFace> faces;
  std::set<int> boundary_ids;
  std::set<int> regions;
};

} // namespace dpgstar
