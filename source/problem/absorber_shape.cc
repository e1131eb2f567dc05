#include "problem/absorber_shape.h"

#include "base/text.h"
#include "coarse/cell_parts.h"
#include "equations/absorber.h"
#include "problem/well_posedness.h"

#include <Eigen/Geometry>

namespace dpgstar {
namespace {

class ShapeCheck {
public:
  ShapeCheck(const Problem &problem, const Absorber &layer)
      : problem(problem), mesh(problem.mesh), layer(layer), slack(1e-6 * mesh.shortest_side()) {}

  void visit(int cell) {
    const int dim = mesh.dim();
    const CellShape shape = mesh.shape(cell, 4);
    for (int face = 0; face < 2 * dim; ++face) {
      const int id = mesh.boundary_id(cell, face);
      if (layer.walls.count(id) > 0 || problem.boundary_conditions.is_periodic(id))
        continue;
      const MappedPoints mapped(shape, face_grid(dim, face, {0.01, 0.5, 0.99}));
      const Positions points = mapped.positions(shape.origin);
      const Matrix normals = mapped.area_vectors(face).rowwise().normalized();
      const int other = id >= 0 ? shape.region : region_across(cell, face);
      for (Index q = 0; q < points.cols(); ++q) {
        const Position point = points.col(q);
        const Position normal = normals.row(q);
        const bool is_across =
            depth_axes(point).cwiseProduct(normal).norm() > smooth_angle(mesh.is_curved(cell));
        if (is_across && id >= 0)
          refuse("the boundary " + name_of(id) + " stands across", point);
        if (is_across && other != shape.region &&
            problem.equation->coefficients_at(point, other) !=
                problem.equation->coefficients_at(point, shape.region))
          refuse("the face between two materials stands across", point);
        check_impedances(id, point, normal, shape.region);
        for (int axis = 0; axis < dim && id >= 0; ++axis)
          if (depth_axes(point)[axis] > 0)
            side_walls[2 * axis + (point[axis] > layer.upper[axis] ? 1 : 0)].extend(point);
      }
      if (id >= 0)
        check_rim(cell, face);
    }
  }

  /// Whether walls hold the waves in along some axis that has no layer, and lie far enough apart.
  bool has_wide_guide() const {
    for (const auto &[side, walls] : side_walls)
      for (int axis = 0; axis < mesh.dim(); ++axis)
        if (layer.lower[axis] == -HUGE_VAL && layer.upper[axis] == HUGE_VAL &&
            walls.sizes()[axis] * layer.guided_wavenumbers[side] > 2)
          return true;
    return false;
  }

private:
  /// 1 for each axis along which the point is inside the layer, and 0 for the others.
  Position depth_axes(const Position &point) const {
    return ((point - layer.at_inner_edge(point)).array().abs() > slack).cast<double>();
  }

  /// The cell's own, until the face is met again from its other side.
  int region_across(int cell, int face) {
    const int dim = mesh.dim();
    return regions
        .try_emplace(part_vertices(dim, mesh.cells()[cell], face_part(dim, face)),
                     mesh.region_id(cell))
        .first->second;
  }

  void check_impedances(int id, const Position &point, const Position &normal, int region) const {
    for (const auto &wall : problem.boundary_conditions.impedances())
      if (wall.boundary_ids.count(id) > 0 && wall.varies() && layer.has(point) &&
          !wall.coefficients_at(point, normal.transpose(), region)
               .isApprox(
                   wall.coefficients_at(layer.at_inner_edge(point), normal.transpose(), region)))
        refuse("the impedance of the boundary " + name_of(id) + " changes along the depth of",
               point);
  }

  /// Two boundaries with different conditions may meet only in a line along the depth.
  void check_rim(int cell, int face) {
    const int dim = mesh.dim();
    const int id = mesh.boundary_id(cell, face);
    for (int part = 0; part < n_parts(dim); ++part)
      if (axes_of(part).count == dim - 2 && lies_in(part, face_part(dim, face))) {
        const std::vector<int> ends = part_vertices(dim, mesh.cells()[cell], part);
        const Position &from = mesh.vertices()[ends.front()];
        const Position &to = mesh.vertices()[ends.back()];
        const Position axes = depth_axes((from + to) / 2);
        const int other = boundaries.try_emplace(ends, id).first->second;
        const bool is_along =
            axes.sum() == 1 && axes.dot((to - from).cwiseAbs()) > 0.99 * (to - from).norm();
        if (axes.sum() > 0 && !is_along && !have_same_kind(id, other))
          refuse("the boundaries " + name_of(id) + " and " + name_of(other) +
                     " have different conditions, and meet in",
                 (from + to) / 2);
      }
  }

  /// The values may differ, since the error bar covers those.
  bool have_same_kind(int id, int other) const {
    const BoundaryConditions &conditions = problem.boundary_conditions;
    for (int k = 0; k < problem.variables().n_interfaces(); ++k)
      if ((conditions.find_in_frame(id, k) < 0) != (conditions.find_in_frame(other, k) < 0))
        return false;
    const auto impedances_of = [&](int boundary) {
      std::multiset<std::string> texts;
      for (const auto &wall : conditions.impedances())
        if (wall.boundary_ids.count(boundary) > 0)
          texts.insert(wall.value.entry().value);
      return texts;
    };
    return impedances_of(id) == impedances_of(other);
  }

  std::string name_of(int id) const { return "'" + mesh.boundaries.labels().at(id) + "'"; }

  [[noreturn]] void refuse(const std::string &fault, const Position &point) const {
    layer.entry.refuse(fault + " the matched layer, at " + point_text(point, mesh.dim()) +
                       ". The layer would hide its echo, so extend the mesh, or make the layer "
                       "thinner.");
  }

  const Problem &problem;
  const CoarseMesh &mesh;
  const Absorber &layer;
  const double slack;
  /// By their vertices: the first region at a face, and the first boundary at a face's rim.
  std::map<std::vector<int>, int> regions;
  std::map<std::vector<int>, int> boundaries;
  /// Around the walls that run through the layer on each side.
  std::map<int, Eigen::AlignedBox3d> side_walls;
};

} // namespace

std::string check_absorber_shape(const Problem &problem) {
  const Absorber *absorber = problem.equation->absorber();
  if (absorber == nullptr)
    return "";
  ShapeCheck check(problem, *absorber);
  for (int cell = 0; cell < static_cast<int>(problem.mesh.cells().size()); ++cell)
    check.visit(cell);
  return check.has_wide_guide() ? absorber->warning_of_guides : "";
}

} // namespace dpgstar
