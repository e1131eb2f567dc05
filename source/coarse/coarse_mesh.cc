#include "coarse/coarse_mesh.h"

#include "base/disjoint_sets.h"
#include "base/text.h"
#include "coarse/curved/found_loci.h"
#include "coarse/edge_orientation.h"
#include "coarse/shared_parts.h"

#include <Eigen/LU>

#include <algorithm>

namespace dpgstar {

std::vector<int> part_vertices(int dim, const CellVertices &cell, int part) {
  std::vector<int> result;
  for (int v = 0; v < power(2, dim); ++v)
    if (lies_in(vertex_part(v), part))
      result.push_back(cell[v]);
  std::sort(result.begin(), result.end());
  return result;
}

void check_refined_size(const Parameters &parameters, double n_coarse_cells) {
  const Entry refinements = parameters["Mesh/Initial refinements"];
  if (const double n_cells =
          std::ldexp(n_coarse_cells, parameters["Dimension"].integer() * refinements.integer());
      n_cells > 1e8)
    refinements.refuse("this makes " + grouped(n_cells) + " cells. The limit is 100,000,000.");
}

CoarseMesh::CoarseMesh(MeshDescription description, NamedSets boundaries)
    : boundaries(std::move(boundaries)), dimension(description.dim),
      points(std::move(description.vertices)), n_given_vertices(description.n_given_vertices),
      corners(std::move(description.cells)), details(corners.size()) {
  orient_cells();
  for (std::size_t c = 0; c < corners.size(); ++c) {
    details[c].region = description.region_ids.empty() ? 0 : description.region_ids[c];
    details[c].simplex = description.simplices.empty() ? -1 : description.simplices[c];
    if (description.bend_of)
      details[c].bend = description.bend_of(static_cast<int>(c), corners[c]);
  }
  find_boundary(description);
  check_and_enclose();
}

void CoarseMesh::orient_cells() {
  for (int cell = 0; cell < static_cast<int>(corners.size()); ++cell) {
    const StraightCell given = straight_cell(cell);
    const double middle = given.jacobian_at(Position::Constant(0.5)).determinant();
    const double sign = middle < 0 ? -1 : 1;
    double least = HUGE_VAL;
    for (int part = 0; part < n_parts(dimension); ++part) {
      const Position reference(part_digit(part, 0), part_digit(part, 1), part_digit(part, 2));
      least = std::min(least, sign * given.jacobian_at(reference / 2).determinant());
    }
    CellVertices sorted = corners[cell];
    const auto end = sorted.begin() + power(2, dimension);
    std::partial_sort(sorted.begin(), end, end);
    // A straight angle at a corner does no harm, since no quadrature point lies there.
    const double noise = 1e-12 * std::pow(given.extent(), dimension);
    if (!(least > -noise && sign * middle > noise) ||
        std::adjacent_find(sorted.begin(), end) != end)
      throw DataError(straight_shape(cell).place() + " is tangled, flat or not convex.");
    for (int v = 0; v < power(2, dimension) && middle < 0; v += 2)
      std::swap(corners[cell][v], corners[cell][v + 1]);
  }
  if (!orient_edges(dimension, corners))
    throw OrientationError("the edges of the mesh cannot be oriented consistently.");
}

void CoarseMesh::find_boundary(const MeshDescription &description) {
  const auto normal_of = [&](const PartOfCell &held) {
    const StraightCell cell = straight_cell(held.cell);
    const int face = face_of_part(dimension, held.part);
    return cell.area_vector(face, cell.centre_of_face(face));
  };
  for (Details &cell : details)
    cell.boundary_ids.fill(-1);
  DisjointSets pieces(corners.size());
  for_each_shared_part(
      dimension, corners, dimension - 1, [&](const std::vector<PartOfCell> &holders) {
        const auto &[vertices, cell, part] = holders.back();
        if (holders.size() == 1)
          details[cell].boundary_ids[face_of_part(dimension, part)] = description.boundary_id_of(
              {vertices.begin(), vertices.begin() + power(2, dimension - 1)}, cell);
        else if (holders.size() > 2 || normal_of(holders[0]).dot(normal_of(holders[1])) > 0)
          throw DataError(straight_shape(cell).place() + " is tangled: it overlaps a neighbour.");
        else if (region_id(holders[0].cell) != region_id(cell))
          between_regions.push_back(
              {CellFace{holders[0].cell, face_of_part(dimension, holders[0].part)},
               CellFace{cell, face_of_part(dimension, part)}});
        pieces.join(holders[0].cell, cell);
      });
  for (int cell = 0; cell < static_cast<int>(corners.size()); ++cell) {
    details[cell].piece = pieces.first_of(cell).first;
    if (details[cell].piece > 0 && notes.empty())
      notes.push_back("the mesh is in pieces: " + straight_shape(cell).place() +
                      " is not joined to " + straight_shape(0).place() + ".");
  }
}

int CoarseMesh::n_outer_faces(int cell) const {
  int count = 0;
  for (int face = 0; face < 2 * dimension; ++face)
    count += boundary_id(cell, face) >= 0 ? 1 : 0;
  return count;
}

void CoarseMesh::check_and_enclose() {
  box = {points.front(), points.front()};
  const auto extend = [&](const Position &origin, const auto &offsets) {
    box = {box[0].cwiseMin(origin + offsets.rowwise().minCoeff()),
           box[1].cwiseMax(origin + offsets.rowwise().maxCoeff())};
  };
  for (const Position &point : points)
    extend(point, Position::Zero());
  for (int cell = 0; cell < static_cast<int>(corners.size()); ++cell) {
    if (!is_curved(cell))
      continue;
    // follow_found_shapes has checked these, and most are far inside the box.
    if (const std::shared_ptr<const CellLoci> &loci = details[cell].loci) {
      const StraightCell straight = straight_cell(cell);
      const Eigen::Array3d low = straight.origin + straight.offsets.rowwise().minCoeff() - box[0];
      const Eigen::Array3d high = box[1] - straight.origin - straight.offsets.rowwise().maxCoeff();
      if (const Eigen::Array3d room = low.min(high);
          std::min({room[0], room[1], room[dimension - 1]}) < loci->bulge) {
        const CellShape map = shape(cell, 6);
        extend(map.origin, map.nodes);
      }
      continue;
    }
    const CellShape map = shape(cell, 6);
    if (!(MappedPoints(map, cell_grid(dimension, gauss_rule(5).points)).determinant.minCoeff() > 0))
      throw DataError(map.place() + " is tangled by its curved side. Use smaller cells there.");
    extend(map.origin, map.nodes);
  }
}

CellShape CoarseMesh::straight_shape(int cell) const {
  Positions nodes(3, power(2, dimension));
  for (int v = 0; v < nodes.cols(); ++v)
    nodes.col(v) = points[corners[cell][v]];
  return CellShape::through(dimension, 1, nodes, details[cell].region);
}

CellShape CoarseMesh::polynomial_shape(int cell) const {
  CellShape shape = straight_shape(cell);
  if (const std::shared_ptr<const CellShape> &bend = details[cell].bend) {
    shape.nodes =
        shape.offsets_at(cell_grid(dimension, lobatto_points(bend->degree))) + bend->nodes;
    shape.degree = bend->degree;
  }
  return shape;
}

double CoarseMesh::shortest_side() const {
  const Position sides = upper() - lower();
  return *std::min_element(sides.data(), sides.data() + dimension);
}

} // namespace dpgstar
