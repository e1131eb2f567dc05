#pragma once

#include "coarse/coarse_mesh.h"
#include "mesh/cell_table.h"

namespace dpgstar {

/// A point by its place in a coarse cell, so that no refined mesh has to be searched for it.
struct SamplePoint {
  /// Along the curve, from its start.
  double distance;
  Position position;
  int coarse_cell;
  Position reference;
  /// The boundary face of that cell on which it lies, or -1.
  int face;
};

/// Equally spaced points from `start` to `end`, without those outside the mesh.
std::vector<SamplePoint> points_on_line(const CoarseMesh &mesh, const Position &start,
                                        const Position &end, int count);

/// Equally spaced points along boundaries of a 2D mesh, from the end with the least x, and then y.
/// Pieces that do not touch follow one another.
std::vector<SamplePoint> points_on_boundaries(const CoarseMesh &mesh,
                                              const std::set<int> &boundary_ids, int count);

/// Calls visit(index, cell, reference coordinates) for each point that lies in an owned cell. One
/// rank has each point.
void for_each_owned_point(const CellTable &table, const std::vector<SamplePoint> &points,
                          const std::function<void(Index, int, const Position &)> &visit);

} // namespace dpgstar
