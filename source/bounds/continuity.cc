#include "bounds/continuity.h"

#include "bounds/media/material.h"
#include "quadrature/part_grid.h"

#include <algorithm>
#include <cmath>

namespace dpgstar {
namespace {

/// Below this share of the largest value, a jump counts as round-off.
constexpr double least_jump = 1e-7;

/// A coarse face on which the potential is prescribed.
struct HeldFace {
  DenseVector values(const Grid &grid) const {
    const MappedPoints points(shape, grid);
    return condition->at(points.positions(shape.origin), points.area_vectors(face), shape.region);
  }
  double value(const Position &place) const { return values(point_grid(place))[0]; }
  Position point(const Position &place) const {
    return shape.origin + shape.offsets_at(point_grid(place));
  }

  const BoundaryConditions::Condition *condition;
  CellShape shape;
  int cell;
  int face;
};

Position place_in(const Grid &grid, Index entry) {
  Position place;
  for (int axis = 0; axis < 3; ++axis) {
    const auto n = static_cast<Index>(grid[axis].size());
    place[axis] = grid[axis][entry % n];
    entry /= n;
  }
  return place;
}

/// Follows the larger half of the change between two places. That of a continuous function fades.
std::optional<Position> jump_between(const HeldFace &held, Position a, Position b, double least) {
  double at_a = held.value(a);
  double at_b = held.value(b);
  least = std::max(least, 0.2 * std::abs(at_b - at_a));
  for (int step = 0; std::abs(at_b - at_a) > least; ++step) {
    if (step == 40)
      return held.point(a);
    const Position middle = (a + b) / 2;
    const double value = held.value(middle);
    const bool keeps_a = std::abs(value - at_a) > std::abs(at_b - value);
    (keeps_a ? b : a) = middle;
    (keeps_a ? at_b : at_a) = value;
  }
  return std::nullopt;
}

/// Looks on both sides of the sample with the largest second difference, along each axis.
std::optional<Position> jump_inside(const HeldFace &held, const Nodes &nodes, double least) {
  const int dim = held.shape.dim;
  const Grid grid = face_grid(dim, held.face, nodes);
  const DenseVector values = held.values(grid);
  const auto n = static_cast<Index>(nodes.size());
  for (Index stride = 1; stride < values.size(); stride *= n) {
    DenseVector bends = DenseVector::Constant(values.size(), -1);
    for (Index i = 0; i < values.size(); ++i)
      if (i / stride % n % (n - 1) != 0)
        bends[i] = std::abs(values[i - stride] - 2 * values[i] + values[i + stride]);
    Index worst = 0;
    bends.maxCoeff(&worst);
    for (const Index other : {worst - stride, worst + stride})
      if (auto found = jump_between(held, place_in(grid, worst), place_in(grid, other), least))
        return found;
  }
  return std::nullopt;
}

/// Compares the faces that share a vertex or an edge.
std::optional<Position> jump_on_rims(const CoarseMesh &mesh, const std::vector<HeldFace> &faces,
                                     double least) {
  const int dim = mesh.dim();
  std::map<std::vector<int>, DenseVector> seen;
  for (const HeldFace &held : faces)
    for (int part = 0; part < n_parts(dim); ++part) {
      if (!lies_in(part, face_part(dim, held.face)) || axes_of(part).count == dim - 1)
        continue;
      const Grid grid = part_grid(part, gauss_rule(7).points);
      DenseVector values = held.values(grid);
      // Two faces may run along an edge in opposite directions.
      std::sort(values.begin(), values.end());
      const DenseVector &first =
          seen.try_emplace(part_vertices(dim, mesh.cells()[held.cell], part), values).first->second;
      if ((values - first).cwiseAbs().maxCoeff() > least)
        return held.point(place_in(grid, values.size() / 2));
    }
  return std::nullopt;
}

std::vector<HeldFace> held_faces(const CoarseMesh &mesh, const BoundaryConditions &conditions,
                                 int component) {
  const int dim = mesh.dim();
  std::vector<HeldFace> faces;
  for (int c = 0; c < static_cast<int>(mesh.cells().size()); ++c)
    for (int face = 0; face < 2 * dim; ++face)
      if (const int index = conditions.find(mesh.boundary_id(c, face), component); index >= 0)
        faces.push_back({&conditions.all()[index], mesh.shape(c), c, face});
  return faces;
}

std::optional<Position> jump_among(const CoarseMesh &mesh, const std::vector<HeldFace> &faces,
                                   double largest) {
  const int dim = mesh.dim();
  // All faces together get about 20,000 samples.
  const double n_samples = 2e4 / static_cast<double>(faces.size() + 1);
  Nodes nodes(std::clamp(static_cast<int>(std::pow(n_samples, 1.0 / (dim - 1))), 5, 513));
  DenseVector::Map(nodes.data(), static_cast<Index>(nodes.size())).setLinSpaced(0, 1);
  for (const HeldFace &held : faces)
    if (!held.condition->value.is_constant())
      if (auto found = jump_inside(held, nodes, least_jump * largest))
        return found;
  return jump_on_rims(mesh, faces, least_jump * largest);
}

} // namespace

std::optional<Position> find_jump(const Problem &problem, const BoundaryConditions &conditions) {
  std::vector<std::vector<HeldFace>> by_component;
  double largest = 0;
  for (int component = 0; component < n_potentials(problem); ++component)
    for (const HeldFace &held :
         by_component.emplace_back(held_faces(problem.mesh, conditions, component))) {
      const DenseVector values =
          held.values(face_grid(problem.dim(), held.face, lobatto_points(5)));
      largest = std::max(largest, values.cwiseAbs().maxCoeff());
    }
  for (const std::vector<HeldFace> &faces : by_component)
    if (auto found = jump_among(problem.mesh, faces, largest))
      return found;
  return std::nullopt;
}

} // namespace dpgstar
