// The part of CoarseMesh that bends cells onto circles and spheres.

#include "algebra/tensor_times.h"
#include "base/text.h"
#include "coarse/cell_parts.h"
#include "coarse/coarse_mesh.h"
#include "coarse/curved/found_loci.h"

#include <Eigen/Geometry>

#include <algorithm>

namespace dpgstar {

void CoarseMesh::add_spheres(const std::vector<Sphere> &spheres) {
  // A thin wall is tangled until both of its sides are curved.
  for (const Sphere &sphere : spheres)
    curve(sphere);
  follow_found_shapes();
}

void CoarseMesh::curve(const Sphere &sphere) {
  const std::set<int> &boundary_ids = sphere.boundary_ids;
  const Position &centre = sphere.centre;
  // The faces on the sphere and their edges, which in 3D a cell may have without such a face.
  std::set<std::vector<int>> curved;
  std::set<int> on_sphere;
  for (std::size_t c = 0; c < corners.size(); ++c)
    for (int face = 0; face < 2 * dimension; ++face)
      for (int part = 0;
           part < n_parts(dimension) && boundary_ids.count(details[c].boundary_ids[face]) > 0;
           ++part)
        if (axes_of(part).count > 0 && lies_in(part, face_part(dimension, face))) {
          const std::vector<int> &vertices =
              *curved.insert(part_vertices(dimension, corners[c], part)).first;
          on_sphere.insert(vertices.begin(), vertices.end());
          found.overrule(static_cast<int>(c), face);
        }

  const double radius = (points[*on_sphere.begin()] - centre).norm();
  for (const int vertex : on_sphere) {
    const double distance = (points[vertex] - centre).norm();
    if (static_cast<std::size_t>(vertex) < n_given_vertices &&
        !(std::abs(distance - radius) < 1e-3 * radius))
      throw DataError("the boundary is not round about " + point_text(centre, dimension) +
                      ": its vertex " + point_text(points[vertex], dimension) +
                      " is at the distance " + formatted("%g", distance) + ", and another at " +
                      formatted("%g", radius) + ".");
    points[vertex] = centre + (points[vertex] - centre) * (radius / distance);
  }

  for (std::size_t c = 0; c < corners.size(); ++c)
    for (int part = 0; part < n_parts(dimension); ++part) {
      std::vector<Arc> &arcs = details[c].arcs;
      if (part != interior_part(dimension) &&
          curved.count(part_vertices(dimension, corners[c], part)) > 0 &&
          std::none_of(arcs.begin(), arcs.end(), [&](const Arc &arc) { return arc.part == part; }))
        arcs.push_back({part, centre, radius});
    }
}

int CoarseMesh::degree_for(int cell, int wanted) const {
  const Details &own = details[cell];
  if (!is_curved(cell))
    return 1;
  return own.arcs.empty() ? std::min(wanted, std::max(own.bend ? own.bend->degree : 1,
                                                      own.loci ? own.loci->degree : 1))
                          : wanted;
}

Positions CoarseMesh::offsets_at(int cell, const CellShape &base, const Grid &grid) const {
  Positions nodes = base.offsets_at(grid);
  if (const std::shared_ptr<const CellLoci> &loci = details[cell].loci)
    nodes += moves_at(base, loci->parts, grid,
                      [](const Locus &locus, const Position &point, double reach) {
                        return locus.move_of(point, reach).value_or(Position::Zero());
                      });

  // Transfinite interpolation: each arc's distance from its chord fades linearly across the cell.
  for (const Arc &arc : details[cell].arcs) {
    Grid pinned = grid;
    std::vector<Matrix> fades(dimension);
    for (int axis = 0; axis < dimension; ++axis)
      if (const int digit = part_digit(arc.part, axis); digit == 1) {
        fades[axis].setOnes(static_cast<Index>(grid[axis].size()), 1);
      } else {
        fades[axis] = lagrange_values({0, 1}, grid[axis]).col(digit / 2);
        pinned[axis].assign(grid[axis].size(), digit / 2.0);
      }
    const Positions chord = base.offsets_at(pinned).colwise() + (base.origin - arc.centre);
    // A curved face brings its edges with it, so an edge counts once less for each such face.
    const auto n_holders =
        std::count_if(details[cell].arcs.begin(), details[cell].arcs.end(),
                      [&](const Arc &other) { return lies_in(arc.part, other.part); });
    nodes += static_cast<double>(2 - n_holders) *
             (arc.radius * chord.colwise().normalized() - chord) *
             tensor_product(fades).asDiagonal();
  }
  return nodes;
}

CellShape CoarseMesh::shape(const CoarseBox &part, int degree) const {
  const int cell = part.cell;
  CellShape base = polynomial_shape(cell);
  degree = degree_for(cell, degree);
  if (degree == base.degree && part.shortest_side() == 1 && details[cell].arcs.empty() &&
      !details[cell].loci)
    return base;
  Grid grid = cell_grid(dimension, lobatto_points(degree));
  for (int axis = 0; axis < dimension; ++axis)
    for (double &node : grid[axis])
      node = part.at(axis, node);
  CellShape result =
      CellShape::through(dimension, degree, offsets_at(cell, base, grid), base.region);
  result.origin += base.origin;
  return result;
}

CoarseMesh::FacePoints CoarseMesh::face_points(int cell, int face, const Nodes &nodes,
                                               int degree) const {
  const CellShape base = polynomial_shape(cell);
  const Nodes &own = lobatto_points(degree_for(cell, degree));
  const Positions at_nodes = offsets_at(cell, base, face_grid(dimension, face, own));
  const Matrix values = lagrange_values(own, nodes);
  const auto evaluated = [&](int slope_along) -> Positions {
    std::vector<Matrix> tables(dimension - 1, values);
    if (slope_along >= 0)
      tables[slope_along] = lagrange_derivatives(own, nodes);
    return tensor_times_transposed(tables, at_nodes).transpose();
  };
  FacePoints result{evaluated(-1).colwise() + base.origin, evaluated(0)};
  const Positions second = dimension == 3
                               ? evaluated(1)
                               : Positions(Position::UnitZ().replicate(1, result.areas.cols()));
  // The two other axes in ascending order make a right-handed frame, unless the face's is the
  // second.
  const double sign = (face % 2 == 1) == (face / 2 != 1) ? 1 : -1;
  for (Index q = 0; q < second.cols(); ++q)
    result.areas.col(q) = sign * Position(result.areas.col(q)).cross(Position(second.col(q)));
  return result;
}

} // namespace dpgstar
