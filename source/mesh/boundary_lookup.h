#pragma once

#include "coarse/coarse_mesh.h"
#include "mesh/cell_table.h"

namespace dpgstar {

/// Finds the boundary faces on which a vertex, an edge or a face of any cell lies. It asks the
/// coarse mesh, so the cell need not have those faces, and all ranks get the same answer.
class BoundaryLookup {
public:
  struct Face {
    int id;
    /// The coarse cell that has it.
    int cell;
    /// Exact, outward and of length 1. A row per point.
    Matrix normals;
  };

  /// It knows only the faces with these ids.
  BoundaryLookup(const CoarseMesh &mesh, const std::set<int> &ids);

  /// With their normals at a grid on that part of the cell.
  std::vector<Face> faces_at(const CoarseBox &box, int part, const Grid &grid) const;
  /// The same for a vertex of the coarse mesh.
  std::vector<Face> faces_at(int cell, int vertex) const {
    return faces_at({cell}, vertex_part(vertex),
                    point_grid(Position(vertex & 1, (vertex >> 1) & 1, vertex >> 2)));
  }
  /// Their coarse cells, and which face of each it is.
  std::vector<std::pair<int, int>> holders(const CoarseBox &box, int part) const;

private:
  const CoarseMesh &mesh;
  /// By vertex: each as its cell and its number there.
  std::map<int, std::vector<std::pair<int, int>>> faces_of;
  mutable std::map<int, CellShape> shapes;
};

} // namespace dpgstar
