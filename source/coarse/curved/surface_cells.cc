// The part of CoarseMesh that bends cells onto implicit surfaces.

#include "base/text.h"
#include "coarse/curved/bending.h"
#include "coarse/curved/found_border.h"
#include "coarse/curved/surface_faces.h"

#include <algorithm>

namespace dpgstar {
namespace {

/// Of the vertices, edges and faces that lie on a surface, by their vertices.
using Loci = std::map<std::vector<int>, Locus>;

Loci find_loci(const CoarseMesh &mesh, const std::vector<BorderFace> &faces,
               const FoundBorder &border) {
  const int dim = mesh.dim();
  Loci loci;
  const auto for_each_part = [&](const BorderFace &face, const auto &visit) {
    for (int part = 0; part < n_parts(dim); ++part)
      if (lies_in(part, face_part(dim, face.face)))
        visit(part_vertices(dim, mesh.cells()[face.cell], part));
  };
  for (const BorderFace &face : faces)
    for (const ImplicitSurface *surface : face.surfaces)
      for_each_part(face, [&](const std::vector<int> &vertices) {
        Locus &locus = loci[vertices];
        locus.dim = dim;
        locus.size = std::min(locus.size, face.size);
        locus.add_surface(*surface);
      });
  for (const BorderFace &face : faces)
    if (face.surfaces.empty())
      for_each_part(face, [&](const std::vector<int> &vertices) {
        const auto found = loci.find(vertices);
        if (found == loci.end())
          return;
        if (const Primitive *primitive = border.primitive_of(face.cell, face.face))
          found->second.add_surface(*primitive);
        else
          found->second.add_plane(face.normal);
      });
  return loci;
}

/// The user's own come first in a locus.
const ImplicitSurface *as_given(const LevelSet *surface) {
  return dynamic_cast<const ImplicitSurface *>(surface);
}

/// A face beside the surface need not be what it seems. Where it misses the surface, it gives way.
std::optional<Position> settle(Locus &locus, const Position &point, double reach) {
  if (const std::optional<Position> move = locus.move_of(point, reach))
    return move;
  locus.normals.clear();
  while (as_given(locus.surfaces.back()) == nullptr)
    locus.surfaces.pop_back();
  return locus.move_of(point, reach);
}

Position or_refuse(const std::optional<Position> &move, const Locus &locus, const Position &point) {
  if (move)
    return *move;
  const ImplicitSurface *other = locus.surfaces.size() > 1 ? as_given(locus.surfaces[1]) : nullptr;
  as_given(locus.surfaces[0])
      ->level.entry()
      .refuse((other != nullptr
                   ? "this surface does not meet that of " + other->level.entry().path + " near "
                   : "there is no point of the surface near ") +
              point_text(point, locus.dim, locus.size / 100) + ". Use smaller cells there.");
}

/// Takes the vertices onto their surfaces.
std::vector<Position> vertex_moves(const CoarseMesh &mesh, std::size_t n_given_vertices,
                                   Loci &loci) {
  const std::vector<Position> &points = mesh.vertices();
  std::vector<Position> moves(points.size(), Position::Zero());
  std::vector<bool> is_on_surface(points.size());
  for (auto &[vertices, locus] : loci)
    if (const int v = vertices[0]; vertices.size() == 1) {
      is_on_surface[v] = true;
      // A given vertex is known to be close. One that cannot get closer, as at an apex, stays.
      if (static_cast<std::size_t>(v) < n_given_vertices)
        moves[v] = settle(locus, points[v], 0.05 * locus.size).value_or(Position::Zero());
    }
  move_centres(
      mesh.dim(), points, mesh.cells(), n_given_vertices, is_on_surface,
      [&](int centre, const Position &point, double reach) {
        Locus &locus = loci.at({centre});
        return or_refuse(settle(locus, point, reach), locus, point);
      },
      moves);
  return moves;
}

/// The reference points of a part, with these nodes along the axes that it spans.
Grid part_grid(int dim, int part, const Nodes &nodes) {
  Grid grid = cell_grid(dim, nodes);
  for (int axis = 0; axis < dim; ++axis)
    if (part_digit(part, axis) != 1)
      grid[axis] = {part_digit(part, axis) / 2.0};
  return grid;
}

CellShape moves_of_nodes(const CellShape &base, const PartLoci &loci, int degree) {
  return {base.dim, degree, Position::Zero(),
          moves_at(base, loci, cell_grid(base.dim, lobatto_points(degree)),
                   [](const Locus &locus, const Position &point, double reach) {
                     return or_refuse(locus.move_of(point, reach), locus, point);
                   })};
}

/// The polynomial of the lowest degree that the next one confirms, or else the last. Nothing if the
/// cell lies on its surfaces already.
std::optional<CellShape> fit_moves(const CellShape &base, const PartLoci &loci) {
  const double tolerance = 1e-12 * base.extent() + 1e-14 * base.origin.norm();
  std::optional<CellShape> fit;
  for (const int degree : {5, 8, 11, 14, 18, 23, 30, 40}) {
    if (degree < base.degree || (base.dim == 3 && degree > 23))
      continue;
    const CellShape finer = moves_of_nodes(base, loci, degree);
    Positions change = finer.nodes;
    if (fit)
      change -= fit->offsets_at(cell_grid(base.dim, lobatto_points(degree)));
    if (change.lpNorm<Eigen::Infinity>() < tolerance)
      break;
    fit = finer;
  }
  return fit;
}

/// The greatest distance of a cell's faces from their surfaces, between the nodes.
struct Miss {
  /// Of the cell's size.
  double share = 0;
  Position point = Position::Zero();

  void include(const CellShape &shape, const PartLoci &loci) {
    const double noise = 1e-14 * shape.origin.norm();
    const double size = shape.extent();
    for (int face = 0; face < 2 * shape.dim; ++face)
      if (const Locus *locus = loci[face_part(shape.dim, face)]) {
        const Positions offsets =
            shape.offsets_at(face_grid(shape.dim, face, gauss_rule(shape.degree).points));
        for (const auto &offset : offsets.colwise())
          if (const double distance =
                  locus->surfaces[0]->distance(shape.origin + offset, locus->size, shape.dim);
              distance - noise > share * size)
            *this = {distance / size, shape.origin + offset};
      }
  }
};

} // namespace

void CoarseMesh::add_surfaces(const std::vector<ImplicitSurface> &surfaces) {
  try {
    const std::vector<BorderFace> faces = border_faces(*this, n_given_vertices, surfaces);
    for (const BorderFace &face : faces)
      if (!face.surfaces.empty())
        found.overrule(face.cell, face.face);
    Loci loci = find_loci(*this, faces, found);
    const std::vector<Position> moves = vertex_moves(*this, n_given_vertices, loci);
    for (std::size_t v = 0; v < points.size(); ++v)
      points[v] += moves[v];

    Miss miss;
    for (int cell = 0; cell < static_cast<int>(corners.size()); ++cell) {
      PartLoci of_parts{};
      const CellShape base = polynomial_shape(cell);
      for (int part = 0; part < n_parts(dimension); ++part)
        if (const auto known = loci.find(part_vertices(dimension, corners[cell], part));
            known != loci.end() && axes_of(part).count > 0) {
          const std::vector<int> &vertices = known->first;
          settle(known->second,
                 base.origin + base.offsets_at(part_grid(dimension, part, {0.5})).col(0),
                 (points[vertices.back()] - points[vertices.front()]).norm() / 2);
          of_parts[part] = &known->second;
        }
      if (of_parts == PartLoci{})
        continue;
      if (std::optional<CellShape> bend = fit_moves(base, of_parts)) {
        if (const std::shared_ptr<const CellShape> &given = details[cell].bend)
          bend->nodes += given->offsets_at(cell_grid(dimension, lobatto_points(bend->degree)));
        details[cell].bend = std::make_shared<const CellShape>(std::move(*bend));
        miss.include(polynomial_shape(cell), of_parts);
      }
    }
    if (miss.share > 1e-8)
      warnings.push_back("near " + point_text(miss.point, dimension) +
                         ", a cell follows its surface only to " + formatted("%.0e", miss.share) +
                         " of its size, and the ± does not include that. Use smaller cells at an "
                         "apex or a sharp bend, and put vertices at any kinks.");
    follow_found_shapes();
  } catch (const DataError &error) {
    Entry entry = surfaces.front().level.entry();
    entry.path = "Mesh/Surfaces";
    entry.refuse(error.what());
  }
}

} // namespace dpgstar
