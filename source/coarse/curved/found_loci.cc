#include "coarse/curved/found_loci.h"

#include <Eigen/Geometry>

#include <algorithm>

namespace dpgstar {
namespace {

/// By part, its vertices.
const std::vector<int> &vertices_of(int part) {
  static const auto table = [] {
    std::array<std::vector<int>, max_parts> all;
    for (int any = 0; any < max_parts; ++any)
      all[any] = part_vertices(3, {0, 1, 2, 3, 4, 5, 6, 7}, any);
    return all;
  }();
  return table[part];
}

/// The face itself, and in 3D its edges.
template <typename Visit>
void for_each_part_of(int dim, int face, const Visit &visit) {
  const int whole = face_part(dim, face);
  visit(whole);
  for (int axis = 0; axis < dim && dim == 3; ++axis)
    for (const int step : {-1, 1})
      if (axis != face / 2)
        visit(whole + step * power(3, axis));
}

} // namespace

FoundLoci::FoundLoci(const CoarseMesh &mesh, std::size_t n_given_vertices,
                     const std::set<CellFace> &stiff)
    : is_on_surface(mesh.vertices().size()), dim(mesh.dim()), shapes(mesh.found.shapes),
      is_touched(is_on_surface) {
  const FoundBorder &found = mesh.found;
  for (const bool of_primitives : {true, false})
    for (const auto &[id, face] : found.faces)
      if (const Primitive *primitive = found.primitive_of(face);
          (primitive != nullptr) == of_primitives)
        add_face(mesh.cells()[id.cell], id.face,
                 face.is_overruled ? FacetShape() : found.shape_of(face), primitive,
                 stiff.count(id) > 0 || face.is_overruled);

  const auto is_centre = [&](int vertex) {
    return vertex >= 0 && static_cast<std::size_t>(vertex) >= n_given_vertices;
  };
  // The middle of a file's edge is on that edge's locus, and only the rest is on a face's.
  for (const bool of_file_edges : {true, false})
    for (int p = 0; p < keys.size(); ++p) {
      const Key &key = keys.keys()[p];
      if (of_file_edges != (key[2] < 0 && !is_centre(key[0])))
        continue;
      Part &part = parts[p];
      if (of_file_edges)
        sharpen(part.locus, mesh.vertices()[key[0]], mesh.vertices()[key[1]]);
      for (const int vertex : key)
        if (is_centre(vertex) && centres.emplace(vertex, &part.locus).second)
          is_on_surface[vertex] = !part.is_stiff;
    }
}

FoundLoci::Key FoundLoci::key_of(const CellVertices &cell, int part) const {
  Key key{-1, -1, -1, -1};
  const std::vector<int> &vertices = vertices_of(part);
  const auto end =
      std::transform(vertices.begin(), vertices.end(), key.begin(), [&](int v) { return cell[v]; });
  std::partial_sort(key.begin(), end, end);
  return key;
}

const FoundLoci::Part *FoundLoci::find(const CellVertices &cell, int part) const {
  const std::vector<int> &vertices = vertices_of(part);
  if (!std::all_of(vertices.begin(), vertices.end(), [&](int v) { return is_touched[cell[v]]; }))
    return nullptr;
  const int number = keys.find(key_of(cell, part));
  return number < 0 || parts[number].is_stiff ? nullptr : &parts[number];
}

void FoundLoci::add_face(const CellVertices &cell, int face, const FacetShape &shape,
                         const Primitive *primitive, bool is_stiff) {
  for_each_part_of(dim, face, [&](int which) {
    const Key key = key_of(cell, which);
    const int number = primitive != nullptr ? keys.add(key).first : keys.find(key);
    if (number < 0)
      return;
    parts.resize(keys.size());
    Part &part = parts[number];
    part.is_stiff = part.is_stiff || is_stiff;
    if (shape.kind == FacetShape::Kind::flat)
      part.locus.add_plane(shape.normal);
    if (primitive == nullptr)
      return;
    part.locus.dim = dim;
    part.locus.size = std::min(part.locus.size, shape.size);
    part.locus.add_surface(*primitive);
    part.bulge = std::max(part.bulge, shape.bulge);
    part.angle = std::max(part.angle, 8 * shape.bulge / shape.size);
    for (const int v : vertices_of(which))
      is_touched[cell[v]] = true;
  });
}

/// Where two surfaces touch, as at a fillet, their common curve is a double root, which Newton's
/// method finds to only half the digits. But it is a circle about an axis or about a torus's tube,
/// or else straight.
void FoundLoci::sharpen(Locus &locus, const Position &start, const Position &end) {
  std::vector<Position> normals = locus.normals;
  for (const LevelSet *surface : locus.surfaces)
    normals.push_back(surface->linearized(start, locus.size, dim).second);
  if (normals.size() != 2 || !(normals[0].cross(normals[1]).norm() < 0.02))
    return;
  const Position along = (end - start).normalized();
  const std::vector<const LevelSet *> both = locus.surfaces;
  locus.surfaces.resize(1);
  locus.normals.clear();
  for (const Primitive &surface : shapes->primitives) {
    if (std::count(both.begin(), both.end(), &surface) == 0 || !surface.has_axis())
      continue;
    const Position radial = surface.radial(start);
    const Position around = surface.axis.cross(radial).normalized();
    if (std::abs(along.dot(surface.axis)) < 1e-4) {
      locus.surfaces = {&cylinders.emplace_back(
          Primitive::cylinder(surface.centre, surface.axis, radial.norm()))};
      locus.normals = {surface.axis};
    } else if (std::abs(along.dot(around)) < 1e-4 && surface.kind == Primitive::Kind::torus) {
      locus.surfaces = {&surface};
      locus.normals = {around};
    }
  }
}

std::optional<CellLoci> FoundLoci::of_cell(const CellVertices &cell) const {
  if (std::count_if(cell.begin(), cell.begin() + (1 << dim), [&](int v) { return is_touched[v]; }) <
      2)
    return std::nullopt;
  CellLoci loci;
  double angle = 0;
  for (int which = 0; which < n_parts(dim); ++which)
    if (const Part *part = axes_of(which).count % dim == 0 ? nullptr : find(cell, which)) {
      loci.parts[which] = &part->locus;
      loci.bulge = std::max(loci.bulge, part->bulge);
      angle = std::max(angle, part->angle);
    }
  // Interpolation on an arc gains about angle / 8 with each degree. A wide one may hide an apex.
  loci.degree = angle < 0.2 ? std::max(3, static_cast<int>(std::ceil(-12 / std::log10(angle / 8))))
                            : INT32_MAX;
  return loci.parts == PartLoci{} ? std::nullopt : std::optional(loci);
}

bool FoundLoci::follows(const CellVertices &cell, int face) const {
  bool has_all = true;
  for_each_part_of(dim, face, [&](int part) { has_all = has_all && find(cell, part) != nullptr; });
  return has_all;
}

} // namespace dpgstar
