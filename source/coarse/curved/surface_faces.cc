#include "coarse/curved/surface_faces.h"

#include "base/text.h"
#include "coarse/shared_parts.h"

#include <algorithm>

namespace dpgstar {
namespace {

std::vector<BorderFace> list_faces(const CoarseMesh &mesh, std::size_t n_given_vertices) {
  const int dim = mesh.dim();
  std::vector<BorderFace> faces;
  // The pieces of a split face have one of its corners each, and its centre opposite to that.
  std::vector<int> centres;
  std::map<int, std::vector<Position>> corners_around;
  for_each_shared_part(dim, mesh.cells(), dim - 1, [&](const std::vector<PartOfCell> &holders) {
    const auto &[vertices, cell, part] = holders.front();
    const int other = holders.size() == 1 ? -1 : mesh.region_id(holders.back().cell);
    if (other == mesh.region_id(cell))
      return;
    const int face = face_of_part(dim, part);
    const MappedPoints middle(mesh.shape(cell, 4), face_grid(dim, face, {0.5}));
    faces.push_back({cell, face, other, middle.area_vectors(face).row(0).normalized(), {}, 0});
    centres.push_back(-1);
    const CellVertices &all = mesh.cells()[cell];
    for (int v = 0; v < 1 << dim; ++v)
      if (lies_in(vertex_part(v), part) && static_cast<std::size_t>(all[v]) < n_given_vertices) {
        faces.back().corners.push_back(mesh.vertices()[all[v]]);
        if (const int opposite = all[v ^ ((1 << dim) - 1) ^ (1 << face / 2)];
            static_cast<std::size_t>(opposite) >= n_given_vertices) {
          centres.back() = opposite;
          corners_around[opposite].push_back(mesh.vertices()[all[v]]);
        }
      }
  });
  for (std::size_t f = 0; f < faces.size(); ++f) {
    BorderFace &face = faces[f];
    if (centres[f] >= 0)
      face.corners = corners_around[centres[f]];
    face.size = HUGE_VAL;
    for (std::size_t i = 0; i < face.corners.size(); ++i)
      for (std::size_t j = 0; j < i; ++j)
        face.size = std::min(face.size, (face.corners[i] - face.corners[j]).norm());
  }
  return faces;
}

/// Finds the faces of one surface.
class Claim {
public:
  Claim(const CoarseMesh &mesh, const ImplicitSurface &surface, std::vector<BorderFace> &faces)
      : mesh(mesh), dim(mesh.dim()), surface(surface) {
    Position lower = Position::Constant(HUGE_VAL);
    Position upper = -lower;
    for (BorderFace &face : faces)
      if (face.other_region < 0
              ? surface.boundary_ids.count(mesh.boundary_id(face.cell, face.face)) > 0
              : surface.region_ids.count(face.other_region) > 0 ||
                    surface.region_ids.count(mesh.region_id(face.cell)) > 0) {
        (face.other_region < 0 ? outer : inner).push_back(&face);
        for (const Position &corner : face.corners) {
          lower = lower.cwiseMin(corner);
          upper = upper.cwiseMax(corner);
        }
      }
    extent = (upper - lower).maxCoeff();
  }

  void take_boundaries() const {
    for (BorderFace *face : outer) {
      for (const Position &corner : face->corners)
        if (!is_on(corner, *face))
          refuse_vertex(corner, *face);
      if (alignment(*face) < 0.01)
        surface.level.entry().refuse(
            "the face of " + mesh.shape(face->cell, 1).place() + " on '" +
            mesh.boundaries.labels().at(mesh.boundary_id(face->cell, face->face)) +
            "' has its corners on the surface, but runs across it.");
      face->surfaces.push_back(&surface);
    }
  }

  void take_interfaces() const {
    bool has_any = surface.region_ids.empty();
    for (BorderFace *face : inner)
      if (std::all_of(face->corners.begin(), face->corners.end(),
                      [&](const Position &corner) { return is_on(corner, *face); }) &&
          alignment(*face) > 0.3) {
        face->surfaces.push_back(&surface);
        has_any = true;
      }
    if (has_any)
      return;
    if (inner.empty())
      surface.level.entry().refuse("a surface inside the domain must lie between two regions, and "
                                   "the mesh has no such faces there.");
    const auto miss = [&](const BorderFace *face) {
      return surface.distance(furthest_corner(*face), face->size, dim);
    };
    const BorderFace &nearest = **std::min_element(
        inner.begin(), inner.end(), [&](auto *a, auto *b) { return miss(a) < miss(b); });
    refuse_vertex(furthest_corner(nearest), nearest);
  }

  /// An interface may go on beyond the surface, straight ahead or around a corner. A face that
  /// starts on the surface, and follows its bend, was meant to lie on it.
  void check_remaining_interfaces() const {
    for (const BorderFace *face : inner)
      for (const Position &start : face->corners)
        if (face->surfaces.empty() && is_on(start, *face) && alignment(*face) > 0.9) {
          const Position end = furthest_corner(*face);
          const Position normal = surface.linearized(start, face->size, dim).second.normalized();
          if (surface.distance(end, face->size, dim) < 0.4 * std::abs(normal.dot(end - start)))
            refuse_vertex(end, *face);
        }
  }

private:
  /// Enough for the rounding of a file's coordinates.
  bool is_on(const Position &corner, const BorderFace &face) const {
    const double tolerance = std::clamp(5e-3 * face.size, 1e-6 * extent, 5e-4 * extent);
    // The equation need not be defined at the other interfaces.
    try {
      return surface.is_within(tolerance, corner, dim);
    } catch (const DataError &) {
      if (face.other_region < 0)
        throw;
      return false;
    }
  }

  /// The cosine between the normals. It is 0 for a cylinder's lid, whose corners may all be on the
  /// rim.
  double alignment(const BorderFace &face) const {
    Position middle = Position::Zero();
    for (const Position &corner : face.corners)
      middle += corner / static_cast<double>(face.corners.size());
    return std::abs(
        face.normal.dot(surface.linearized(middle, face.size, dim).second.normalized()));
  }

  Position furthest_corner(const BorderFace &face) const {
    return *std::max_element(face.corners.begin(), face.corners.end(), [&](auto &a, auto &b) {
      return surface.distance(a, face.size, dim) < surface.distance(b, face.size, dim);
    });
  }

  [[noreturn]] void refuse_vertex(const Position &vertex, const BorderFace &face) const {
    const std::map<int, std::string> regions = mesh.regions.labels();
    const std::string owner =
        face.other_region < 0
            ? "of '" + mesh.boundaries.labels().at(mesh.boundary_id(face.cell, face.face))
            : "between '" + regions.at(mesh.region_id(face.cell)) + "' and '" +
                  regions.at(face.other_region);
    const double distance = surface.distance(vertex, face.size, dim);
    surface.level.entry().refuse(
        "the vertex " + point_text(vertex, dim, face.size / 100) + " " + owner +
        "' is off the surface" +
        (std::isfinite(distance) ? ", by about " + formatted("%.2g", distance) + "." : "."));
  }

  const CoarseMesh &mesh;
  int dim;
  const ImplicitSurface &surface;
  /// The faces that its names allow, on the boundary and between regions.
  std::vector<BorderFace *> outer;
  std::vector<BorderFace *> inner;
  double extent;
};

} // namespace

std::vector<BorderFace> border_faces(const CoarseMesh &mesh, std::size_t n_given_vertices,
                                     const std::vector<ImplicitSurface> &surfaces) {
  std::vector<BorderFace> faces = list_faces(mesh, n_given_vertices);
  std::vector<Claim> claims;
  for (const ImplicitSurface &surface : surfaces) {
    const Claim &claim = claims.emplace_back(mesh, surface, faces);
    claim.take_boundaries();
    claim.take_interfaces();
  }
  for (const Claim &claim : claims)
    claim.check_remaining_interfaces();
  return faces;
}

} // namespace dpgstar
