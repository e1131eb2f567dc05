// The part of CoarseMesh that bends cells onto implicit surfaces.

#include "base/text.h"
#include "mesh/cell_parts.h"
#include "mesh/surface_faces.h"

#include <algorithm>
#include <bitset>
#include <utility>

namespace dpgstar {
namespace {

/// Of the vertices, edges and faces that lie on a surface, by their vertices.
using Loci = std::map<std::vector<int>, Locus>;
/// By part. Null for one that lies on no surface.
using PartLoci = std::array<const Locus *, max_parts>;

Loci find_loci(const CoarseMesh &mesh, const std::vector<BorderFace> &faces) {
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
        if (const auto found = loci.find(vertices); found != loci.end())
          found->second.add_plane(face.normal);
      });
  return loci;
}

/// A face beside the surface need not be flat. Where its plane misses the surface, it gives way.
std::optional<Position> settle(Locus &locus, const Position &point, double reach) {
  if (const std::optional<Position> move = locus.move_of(point, reach))
    return move;
  locus.normals.clear();
  return locus.move_of(point, reach);
}

[[noreturn]] void refuse_far(const Locus &locus, const Position &point) {
  locus.surfaces.front()->level.entry().refuse(
      (locus.surfaces.size() > 1 ? "this surface does not meet that of " +
                                       locus.surfaces.back()->level.entry().path + " near "
                                 : "there is no point of the surface near ") +
      point_text(point, locus.dim, locus.size / 100) + ". Use smaller cells there.");
}

/// For each vertex that splitting has put at the centre of an edge, a face or a cell, by that
/// dimension: the centres of its sides.
std::array<std::map<int, std::set<int>>, 4> sides_of_centres(const CoarseMesh &mesh,
                                                             std::size_t n_given_vertices) {
  std::array<std::map<int, std::set<int>>, 4> sides;
  const int n = 1 << mesh.dim();
  for (const CellVertices &cell : mesh.cells()) {
    const auto corner = std::min_element(cell.begin(), cell.begin() + n) - cell.begin();
    for (int away = 1; away < n; ++away)
      for (int axis = 1; axis < n; axis *= 2)
        if (const int centre = cell[corner ^ away];
            (away & axis) != 0 && static_cast<std::size_t>(centre) >= n_given_vertices)
          sides[std::bitset<3>(away).count()][centre].insert(cell[corner ^ away ^ axis]);
  }
  return sides;
}

/// Takes the vertices onto their surfaces.
std::vector<Position> vertex_moves(const CoarseMesh &mesh, std::size_t n_given_vertices,
                                   Loci &loci) {
  const std::vector<Position> &points = mesh.vertices();
  std::vector<Position> moves(points.size(), Position::Zero());
  // A given vertex is known to be close. One that cannot get closer, as at an apex, stays.
  for (auto &[vertices, locus] : loci)
    if (const int v = vertices[0];
        vertices.size() == 1 && static_cast<std::size_t>(v) < n_given_vertices)
      moves[v] = settle(locus, points[v], 0.05 * locus.size).value_or(Position::Zero());

  // The centres follow their sides as in a quadratic simplex, which keeps thin cells untangled.
  constexpr std::array<double, 4> shares{0, 1, 4.0 / 3, 9.0 / 8};
  const auto sides_of = sides_of_centres(mesh, n_given_vertices);
  for (int spanned = 1; spanned <= mesh.dim(); ++spanned)
    for (const auto &[centre, sides] : sides_of[spanned]) {
      double reach = 0;
      for (const int side : sides) {
        moves[centre] += shares[spanned] / static_cast<double>(sides.size()) * moves[side];
        reach = std::max(reach, (points[side] - points[centre]).norm());
      }
      if (const auto found = loci.find({centre}); found != loci.end()) {
        const std::optional<Position> move =
            settle(found->second, points[centre] + moves[centre], reach);
        if (!move)
          refuse_far(found->second, points[centre]);
        moves[centre] += *move;
      }
    }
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

/// How far the nodes of this degree move from `base`. The edges go first, and then the faces. Each
/// move fades linearly across the cell, so two cells agree on what they share.
CellShape moves_of_nodes(const CellShape &base, const PartLoci &loci, int degree) {
  const int dim = base.dim;
  const Nodes &nodes = lobatto_points(degree);
  const int n = degree + 1;
  const double reach = base.extent();
  const Positions start = base.offsets_at(cell_grid(dim, nodes));
  Positions moves = Positions::Zero(3, start.cols());
  for (int spanned = 1; spanned < dim; ++spanned)
    for (int part = 0; part < n_parts(dim); ++part) {
      if (loci[part] == nullptr || axes_of(part).count != spanned)
        continue;
      std::vector<std::pair<int, double>> fade{{0, 1}};
      std::vector<int> inside{0};
      for (int axis = 0, stride = 1; axis < dim; ++axis, stride *= n) {
        const int digit = part_digit(part, axis);
        const int end = digit / 2 * degree;
        for (const int node : std::exchange(inside, {}))
          for (int i = digit == 1 ? 1 : end; i <= (digit == 1 ? degree - 1 : end); ++i)
            inside.push_back(node + i * stride);
        if (digit != 1)
          for (const auto &[shift, weight] : std::exchange(fade, {}))
            for (int i = 0; i < n; ++i)
              fade.emplace_back(shift + (i - end) * stride,
                                weight * (digit == 0 ? 1 - nodes[i] : nodes[i]));
      }
      for (const int node : inside) {
        const Position point = base.origin + (start.col(node) + moves.col(node));
        const std::optional<Position> move = loci[part]->move_of(point, reach);
        if (!move)
          refuse_far(*loci[part], point);
        for (const auto &[shift, weight] : fade)
          moves.col(node + shift) += weight * *move;
      }
    }
  return {dim, degree, Position::Zero(), moves};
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
    Loci loci = find_loci(*this, border_faces(*this, n_given_vertices, surfaces));
    const std::vector<Position> moves = vertex_moves(*this, n_given_vertices, loci);
    for (std::size_t v = 0; v < points.size(); ++v)
      points[v] += moves[v];

    Miss miss;
    for (int cell = 0; cell < static_cast<int>(corners.size()); ++cell) {
      PartLoci of_parts{};
      const CellShape base = polynomial_shape(cell);
      for (int part = 0; part < n_parts(dimension); ++part)
        if (const auto found = loci.find(part_vertices(dimension, corners[cell], part));
            found != loci.end() && axes_of(part).count > 0) {
          const std::vector<int> &vertices = found->first;
          settle(found->second,
                 base.origin + base.offsets_at(part_grid(dimension, part, {0.5})).col(0),
                 (points[vertices.back()] - points[vertices.front()]).norm() / 2);
          of_parts[part] = &found->second;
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
    survey();
  } catch (const DataError &error) {
    Entry entry = surfaces.front().level.entry();
    entry.path = "Mesh/Surfaces";
    entry.refuse(error.what());
  }
}

} // namespace dpgstar
