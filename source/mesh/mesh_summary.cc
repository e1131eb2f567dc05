#include "mesh/mesh_summary.h"

#include "base/text.h"

#include <Eigen/LU>

namespace dpgstar {
namespace {

/// Stands for the cell itself among its faces.
constexpr int whole_cell = -1;

double measure_of(const CoarseMesh &mesh, int cell, int face) {
  const int dim = mesh.dim();
  if (mesh.is_curved(cell)) {
    const CellShape shape = mesh.shape(cell, 8);
    const GaussRule &rule = gauss_rule(shape.degree + 2);
    const MappedPoints points(shape, face == whole_cell ? cell_grid(dim, rule.points)
                                                        : face_grid(dim, face, rule.points));
    const DenseVector weights = tensor_power(rule.weights, face == whole_cell ? dim : dim - 1);
    return face == whole_cell ? weights.dot(points.determinant)
                              : weights.dot(points.area_vectors(face).rowwise().norm());
  }
  // Gauss's rule of two points along each axis.
  const StraightCell straight = mesh.straight_cell(cell);
  const double step = 0.5 / std::sqrt(3.0);
  double sum = 0;
  for (int v = 0; v < 1 << dim; ++v) {
    Position point = Position::Zero();
    for (int axis = 0; axis < dim; ++axis)
      point[axis] = face != whole_cell && axis == face / 2 ? face % 2
                    : ((v >> axis) & 1) == 0               ? 0.5 - step
                                                           : 0.5 + step;
    sum += face == whole_cell ? straight.jacobian_at(point).determinant()
                              : straight.area_vector(face, point).norm();
  }
  return sum / (1 << dim);
}

std::string lines_of(const NamedSets &sets, const std::string &kind, int dim,
                     std::map<int, double> sizes) {
  const std::string measure = dim == 1 ? "length " : dim == 2 ? "area " : "volume ";
  const std::vector<NamedSets::Set> listed = sets.listed();
  if (listed.empty())
    return "  " + measure + formatted("%.8g", sizes[0]) + '\n';
  std::string text;
  for (const NamedSets::Set &set : listed) {
    double size = 0;
    for (const int id : set.ids)
      size += sizes[id];
    const std::string number = std::to_string(set.number);
    const bool shows_number = set.number != NamedSets::no_number && set.name != number;
    text += join({"  ", kind, " ", set.name, shows_number ? " (" + number + ")" : "", ": ", measure,
                  formatted("%.8g", size), "\n"},
                 "");
  }
  return text;
}

} // namespace

std::string bounding_box_text(const CoarseMesh &mesh) {
  const double side = mesh.shortest_side();
  // Without the round-off that a curved boundary leaves in a zero.
  const auto corner = [&](const Position &point) {
    return point_text((point.array().abs() < 1e-12 * side).select(0, point), mesh.dim(),
                      1e-3 * side);
  };
  return "from " + corner(mesh.lower()) + " to " + corner(mesh.upper());
}

std::string mesh_summary(const CoarseMesh &mesh) {
  std::map<int, double> boundaries;
  std::map<int, double> regions;
  for (int cell = 0; cell < static_cast<int>(mesh.cells().size()); ++cell) {
    regions[mesh.region_id(cell)] += measure_of(mesh, cell, whole_cell);
    for (int face = 0; face < 2 * mesh.dim(); ++face)
      if (const int id = mesh.boundary_id(cell, face); id >= 0)
        boundaries[id] += measure_of(mesh, cell, face);
  }
  std::map<int, double> surfaces;
  // Each face counts from both sides.
  for (const NamedSets::Set &set : mesh.inner_surfaces.all())
    for (const int id : set.ids)
      surfaces[id] = measure_of(mesh, id / 6, id % 6) / 2;
  return "The mesh has " + grouped(static_cast<double>(mesh.cells().size())) +
         (mesh.cells().size() == 1 ? " cell" : " cells") + ". Its bounding box is " +
         bounding_box_text(mesh) + ".\n" +
         lines_of(mesh.boundaries, "boundary", mesh.dim() - 1, boundaries) +
         (surfaces.empty()
              ? ""
              : lines_of(mesh.inner_surfaces, "inner surface", mesh.dim() - 1, surfaces)) +
         lines_of(mesh.regions, "region", mesh.dim(), regions);
}

} // namespace dpgstar
