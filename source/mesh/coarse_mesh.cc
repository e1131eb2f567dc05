#include <dpgstar/base/errors.h>
#include <dpgstar/base/text.h>
#include <dpgstar/mesh/coarse_mesh.h>
#include <dpgstar/mesh/edge_orientation.h>

#include <algorithm>

namespace dpgstar {

CoarseMesh::CoarseMesh(int dim, std::vector<Position> vertices, std::vector<CellVertices> cells,
                       const BoundaryIds &boundary_id_of, const std::map<int, std::string> &names)
    : dimension(dim), points(std::move(vertices)), corners(std::move(cells)),
      face_ids(corners.size()) {
  orient_cells();
  const int n_cells = static_cast<int>(corners.size());
  std::map<std::vector<int>, int> n_neighbours;
  for (int cell = 0; cell < n_cells; ++cell)
    for (int face = 0; face < 2 * dim; ++face)
      ++n_neighbours[face_vertices(cell, face)];
  for (int cell = 0; cell < n_cells; ++cell)
    for (int face = 0; face < 2 * dim; ++face) {
      const std::vector<int> key = face_vertices(cell, face);
      const int id = face_ids[cell][face] = n_neighbours[key] == 1 ? boundary_id_of(key) : -1;
      if (id >= 0)
        boundary_names[id] = names.count(id) > 0 ? names.at(id) : std::to_string(id);
    }
}

void CoarseMesh::orient_cells() {
  for (int cell = 0; cell < static_cast<int>(corners.size()); ++cell) {
    const CellShape given = shape(cell);
    const DenseVector determinants =
        MappedPoints(given, cell_grid(dimension, {0, 0.5, 1})).determinant;
    const double noise = 1e-12 * determinants.cwiseAbs().maxCoeff();
    if (determinants.maxCoeff() < -noise)
      for (int v = 0; v < power(2, dimension); v += 2)
        std::swap(corners[cell][v], corners[cell][v + 1]);
    else if (!(determinants.minCoeff() > noise))
      throw DataError("the cell around " +
                      point_text(given.origin + given.nodes.rowwise().mean(), dimension) +
                      " is tangled, flat or not convex.");
  }
  if (!orient_edges(dimension, corners))
    throw DataError("the edges of the mesh cannot be oriented consistently.");
}

std::vector<int> CoarseMesh::face_vertices(int cell, int face) const {
  std::vector<int> result;
  for (int v = 0; v < power(2, dimension); ++v)
    if (((v >> (face / 2)) & 1) == face % 2)
      result.push_back(corners[cell][v]);
  std::sort(result.begin(), result.end());
  return result;
}

CellShape CoarseMesh::shape(int cell) const {
  Positions nodes(3, power(2, dimension));
  for (int v = 0; v < nodes.cols(); ++v)
    nodes.col(v) = points[corners[cell][v]];
  return CellShape::through(dimension, 1, nodes);
}

std::set<int> CoarseMesh::boundary_ids(const Entry &list) const {
  std::vector<std::string> known;
  for (const auto &[id, name] : boundary_names)
    known.push_back(name);
  std::set<int> ids;
  for (const std::string &word : split(list.value, ',')) {
    bool found = false;
    for (const auto &[id, name] : boundary_names)
      if (folded(word) == "all" || folded(word) == folded(name) || word == std::to_string(id)) {
        ids.insert(id);
        found = true;
      }
    if (!found)
      list.refuse("the mesh has no boundary '" + word + "'. It has: " + join(known, ", ") + "." +
                  suggestion(word, known));
  }
  if (ids.empty())
    list.refuse("name at least one boundary. The mesh has: " + join(known, ", ") + ".");
  return ids;
}

double CoarseMesh::shortest_side() const {
  const Position sides = upper() - lower();
  return *std::min_element(sides.data(), sides.data() + dimension);
}

Position CoarseMesh::lower() const {
  Position corner = points.front();
  for (const Position &point : points)
    corner = corner.cwiseMin(point);
  return corner;
}

Position CoarseMesh::upper() const {
  Position corner = points.front();
  for (const Position &point : points)
    corner = corner.cwiseMax(point);
  return corner;
}

} // namespace dpgstar
