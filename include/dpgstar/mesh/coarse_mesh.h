#pragma once

#include <dpgstar/base/expression.h>
#include <dpgstar/base/registry.h>
#include <dpgstar/mesh/cell_shape.h>

namespace dpgstar {

/// The unrefined mesh, which every rank holds whole.
class CoarseMesh {
public:
  /// A cell's vertices in deal.II's order: the first axis runs fastest.
  using CellVertices = std::array<int, 8>;
  /// The id of the boundary face with these vertices, in ascending order.
  using BoundaryIds = std::function<int(const std::vector<int> &)>;

  /// The cells may come in any orientation. Throws a DataError if one is tangled, or if their
  /// edges cannot be oriented consistently, which p4est needs.
  CoarseMesh(int dim, std::vector<Position> vertices, std::vector<CellVertices> cells,
             const BoundaryIds &boundary_id_of, const std::map<int, std::string> &names);

  int dim() const { return dimension; }
  const std::vector<Position> &vertices() const { return points; }
  const std::vector<CellVertices> &cells() const { return corners; }
  CellShape shape(int cell) const;
  /// -1 for an interior face.
  int boundary_id(int cell, int face) const { return face_ids[cell][face]; }
  /// The name of each boundary id that occurs. One without a name has its number.
  const std::map<int, std::string> &boundaries() const { return boundary_names; }
  /// The ids in a list of names and ids, or all for "all". Refuses an unknown one.
  std::set<int> boundary_ids(const Entry &list) const;
  /// The corners of the bounding box.
  Position lower() const;
  Position upper() const;
  double shortest_side() const;

private:
  std::vector<int> face_vertices(int cell, int face) const;
  void orient_cells();

  int dimension;
  std::vector<Position> points;
  std::vector<CellVertices> corners;
  std::vector<std::array<int, 6>> face_ids;
  std::map<int, std::string> boundary_names;
};

using Geometries = Registry<CoarseMesh(const Parameters &, const Symbols &)>;

} // namespace dpgstar
