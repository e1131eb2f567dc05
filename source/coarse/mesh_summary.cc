#include "coarse/mesh_summary.h"

#include "base/text.h"

namespace dpgstar {
namespace {

struct FaceMeasures {
  /// Its area, and its share of the volume that it bounds: the flux of (x - origin) / dim.
  FaceMeasures(const CoarseMesh &mesh, CellFace id, const Position &origin) {
    // Eight digits, on a coarse mesh and on a fine one.
    const int degree = mesh.cells().size() > 30000 ? 4 : 8;
    const GaussRule &rule = gauss_rule(mesh.is_curved(id.cell) ? degree - 1 : 2);
    const auto [positions, areas] = mesh.face_points(id.cell, id.face, rule.points, degree);
    const DenseVector weights = tensor_power(rule.weights, mesh.dim() - 1);
    area = areas.colwise().norm().dot(weights);
    volume = (positions.colwise() - origin).cwiseProduct(areas).colwise().sum().dot(weights) /
             mesh.dim();
  }

  double area;
  double volume;
};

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
  std::map<int, Position> origins;
  const auto add = [&](CellFace id) {
    const int region = mesh.region_id(id.cell);
    const FaceMeasures face(
        mesh, id,
        origins.try_emplace(region, mesh.vertices()[mesh.cells()[id.cell][0]]).first->second);
    regions[region] += face.volume;
    return face.area;
  };
  for (int cell = 0; cell < static_cast<int>(mesh.cells().size()); ++cell)
    for (int face = 0; face < 2 * mesh.dim(); ++face)
      if (const int id = mesh.boundary_id(cell, face); id >= 0)
        boundaries[id] += add(CellFace{cell, face});
  for (const std::array<CellFace, 2> &sides : mesh.interfaces())
    for (const CellFace &id : sides)
      add(id);
  std::map<int, double> surfaces;
  // Each face counts from both sides.
  for (const NamedSets::Set &set : mesh.inner_surfaces.all())
    for (const int id : set.ids)
      surfaces[id] = FaceMeasures(mesh, CellFace::of(id), Position::Zero()).area / 2;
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
