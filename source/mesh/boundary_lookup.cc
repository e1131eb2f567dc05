#include "mesh/boundary_lookup.h"

#include <algorithm>

namespace dpgstar {

BoundaryLookup::BoundaryLookup(const CoarseMesh &mesh, const std::set<int> &ids) : mesh(mesh) {
  for (int cell = 0; cell < static_cast<int>(mesh.cells().size()) && !ids.empty(); ++cell)
    for (int face = 0; face < 2 * mesh.dim(); ++face)
      if (ids.count(mesh.boundary_id(cell, face)) > 0)
        for (const int vertex :
             part_vertices(mesh.dim(), mesh.cells()[cell], face_part(mesh.dim(), face)))
          faces_of[vertex].emplace_back(cell, face);
}

std::vector<std::pair<int, int>> BoundaryLookup::holders(const CoarseBox &box, int part) const {
  const int dim = mesh.dim();
  const std::vector<int> holder =
      part_vertices(dim, mesh.cells()[box.cell], box.holder_of(dim, part));
  std::vector<std::pair<int, int>> faces;
  if (const auto around = faces_of.find(holder[0]); around != faces_of.end())
    for (const auto &[cell, face] : around->second)
      if (const std::vector<int> vertices =
              part_vertices(dim, mesh.cells()[cell], face_part(dim, face));
          std::includes(vertices.begin(), vertices.end(), holder.begin(), holder.end()))
        faces.emplace_back(cell, face);
  return faces;
}

std::vector<BoundaryLookup::Face> BoundaryLookup::faces_at(const CoarseBox &box, int part,
                                                           const Grid &grid) const {
  const int dim = mesh.dim();
  const CellVertices &own = mesh.cells()[box.cell];
  const std::vector<std::pair<int, int>> around = holders(box, part);
  if (around.empty())
    return {};
  std::vector<Matrix> factors;
  for (int axis = 0; axis < dim; ++axis) {
    Nodes nodes = grid[axis];
    for (double &node : nodes)
      node = box.at(axis, node);
    factors.push_back(lagrange_values({0, 1}, nodes));
  }
  // Of the coarse vertices. They carry a point from one cell's coordinates to another's.
  const Matrix weights = tensor_product(factors);

  std::vector<Face> faces;
  for (const auto &[cell, face] : around) {
    const CellVertices &other = mesh.cells()[cell];
    Positions references = Positions::Zero(3, weights.rows());
    for (int v = 0; v < 1 << dim; ++v)
      for (int w = 0; w < 1 << dim; ++w)
        if (own[v] == other[w])
          references += Position(w & 1, (w >> 1) & 1, w >> 2) * weights.col(v).transpose();
    const StraightCell straight = mesh.straight_cell(cell);
    if (mesh.is_curved(cell) && shapes.count(cell) == 0)
      shapes[cell] = mesh.shape(cell);
    Matrix normals(weights.rows(), 3);
    for (Index q = 0; q < normals.rows(); ++q)
      if (mesh.is_curved(cell))
        normals.row(q) =
            MappedPoints(shapes[cell], point_grid(references.col(q))).area_vectors(face);
      else
        normals.row(q) = straight.area_vector(face, references.col(q));
    faces.push_back({mesh.boundary_id(cell, face), cell, normals.rowwise().normalized()});
  }
  return faces;
}

} // namespace dpgstar
