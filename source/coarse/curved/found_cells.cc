// The part of CoarseMesh that bends cells onto the shapes that were found behind a file's mesh.

#include "coarse/curved/found_loci.h"
#include "coarse/curved/shape_notes.h"
#include "coarse/curved/untangling.h"

#include <Eigen/LU>

#include <algorithm>
#include <cfloat>

namespace dpgstar {
namespace {

/// Whether a cell is so thick at all its corners that no such bulge can tangle it.
bool is_far_from_tangled(const StraightCell &cell, double bulge) {
  for (int v = 0; v < 1 << cell.dim; ++v) {
    const Eigen::Matrix3d jacobian = cell.jacobian_at(Position(v & 1, (v >> 1) & 1, v >> 2));
    if (!(jacobian.determinant() > 0 &&
          3 * bulge * jacobian.inverse().topRows(cell.dim).norm() < 1))
      return false;
  }
  return true;
}

/// How the repair may move each vertex. One on the border slides only inside a single piece and
/// boundary, and only along a curved piece if the file gave it.
class Freedoms {
public:
  Freedoms(const CoarseMesh &mesh, std::size_t n_given_vertices, const std::set<CellFace> &stiff)
      : mesh(mesh), n_given_vertices(n_given_vertices), stiff(stiff) {}

  Freedom operator()(int vertex) {
    if (holds.empty())
      list_holds();
    const auto hold = holds.find(vertex);
    return hold == holds.end() ? Freedom() : hold->second.first;
  }

private:
  void add(CellFace id, const Freedom &freedom) {
    const std::array sets{mesh.boundary_id(id.cell, id.face), mesh.region_id(id.cell)};
    for (const int vertex :
         part_vertices(mesh.dim(), mesh.cells()[id.cell], face_part(mesh.dim(), id.face))) {
      auto &[known, known_sets] = holds.try_emplace(vertex, freedom, sets).first->second;
      const bool is_apex = freedom.surface != nullptr &&
                           freedom.surface->kind == Primitive::Kind::cone &&
                           freedom.surface->radial(mesh.vertices()[vertex]).norm() <
                               1e-4 * mesh.straight_cell(id.cell).extent();
      known.is_fixed =
          is_apex || known.is_fixed || freedom.is_fixed || known_sets != sets ||
          known.surface != freedom.surface || (known.normal - freedom.normal).norm() > 1e-6 ||
          (static_cast<std::size_t>(vertex) < n_given_vertices && freedom.surface == nullptr);
    }
  }

  void list_holds() {
    for (const auto &[id, face] : mesh.found.faces)
      if (const FacetShape &shape = mesh.found.shape_of(face); shape.kind == FacetShape::Kind::flat)
        add(id, {face.is_overruled, nullptr, shape.normal});
      else
        add(id, {mesh.found.primitive_of(face) == nullptr || stiff.count(id) > 0,
                 mesh.found.primitive_of(face)});
    for (const NamedSets::Set &set : mesh.inner_surfaces.all())
      for (const int id : set.ids)
        add(CellFace::of(id), {true});
  }

  const CoarseMesh &mesh;
  std::size_t n_given_vertices;
  const std::set<CellFace> &stiff;
  std::map<int, std::pair<Freedom, std::array<int, 2>>> holds;
};

/// The faces of the bent facets that touch these cells, or so many layers of their neighbours.
std::set<CellFace> faces_near(const CoarseMesh &mesh, const std::vector<int> &cells, int n_layers) {
  const int n = 1 << mesh.dim();
  std::vector<bool> is_near(mesh.vertices().size());
  for (const int cell : cells)
    for (int v = 0; v < n; ++v)
      is_near[mesh.cells()[cell][v]] = true;
  for (int layer = 0; layer < n_layers; ++layer) {
    const std::vector<bool> was_near = is_near;
    for (const CellVertices &cell : mesh.cells())
      if (std::any_of(cell.begin(), cell.begin() + n, [&](int v) { return was_near[v]; }))
        for (int v = 0; v < n; ++v)
          is_near[cell[v]] = true;
  }
  std::set<int> facets;
  for (const auto &[id, face] : mesh.found.faces)
    for (const int vertex :
         part_vertices(mesh.dim(), mesh.cells()[id.cell], face_part(mesh.dim(), id.face)))
      if (is_near[vertex] && mesh.found.primitive_of(face) != nullptr)
        facets.insert(face.facet);
  std::set<CellFace> ids;
  for (const auto &[id, face] : mesh.found.faces)
    if (facets.count(face.facet) > 0)
      ids.insert(id);
  return ids;
}

double distance_of(const CellShape &shape, int face, const Primitive &surface) {
  const Positions offsets = shape.offsets_at(face_grid(shape.dim, face, {0, 0.25, 0.5, 0.75, 1}));
  double distance = 0;
  for (const Position offset : offsets.colwise())
    distance = std::max(distance, std::abs(surface.at(shape.origin + offset).first));
  return distance;
}

std::map<CellFace, CoarseMesh::Gap> gaps_of(const CoarseMesh &mesh, const FoundLoci &loci) {
  std::map<CellFace, CoarseMesh::Gap> gaps;
  for (const auto &[id, face] : mesh.found.faces) {
    const FacetShape &facet = mesh.found.shape_of(face);
    double distance = face.is_overruled ? 0 : facet.gap;
    if (const Primitive *surface = mesh.found.primitive_of(face);
        surface != nullptr && !loci.follows(mesh.cells()[id.cell], id.face))
      distance += distance_of(mesh.shape(id.cell, 4), id.face, *surface);
    // The area changes by the distance times the curvature.
    for (const CellFace &side : {id, face.other_side})
      if (side.exists() && distance > 1e-12 * facet.size)
        gaps[side] = {distance,
                      8 * distance * (facet.bulge + distance) / (facet.size * facet.size)};
  }
  return gaps;
}

} // namespace

void CoarseMesh::follow_found_shapes() {
  if (found.faces.empty()) {
    check_and_enclose();
    return;
  }
  const std::vector<Position> meshed = points;
  std::set<CellFace> stiff;
  std::shared_ptr<const FoundLoci> loci;
  // Each round leaves more of the faces around the cells that no repair saves as they were meshed.
  for (int round = 0;; ++round) {
    loci = std::make_shared<const FoundLoci>(*this, n_given_vertices, stiff);
    std::vector<bool> is_lost(points.size());
    std::vector<Position> moves(points.size(), Position::Zero());
    move_centres(
        dimension, points, corners, n_given_vertices, loci->is_on_surface,
        [&](int centre, const Position &point, double reach) {
          const std::optional<Position> move = loci->of_vertex(centre).move_of(point, reach);
          is_lost[centre] = !move;
          return move.value_or(Position::Zero());
        },
        moves);
    for (std::size_t v = 0; v < points.size(); ++v)
      points[v] += moves[v];

    std::vector<int> suspects;
    std::vector<int> failed;
    for (int cell = 0; cell < static_cast<int>(corners.size()); ++cell) {
      std::optional<CellLoci> own = loci->of_cell(corners[cell]);
      const double bulge = own ? own->bulge : 0;
      bool is_moved = bulge > 0;
      for (int v = 0; v < 1 << dimension; ++v) {
        is_moved = is_moved || !moves[corners[cell][v]].isZero(0);
        if (is_lost[corners[cell][v]])
          failed.push_back(cell);
      }
      if (own)
        own->owner = loci;
      details[cell].loci = own ? std::make_shared<const CellLoci>(std::move(*own)) : nullptr;
      if (is_moved && (details[cell].bend || !details[cell].arcs.empty() ||
                       !is_far_from_tangled(straight_cell(cell), bulge)))
        suspects.push_back(cell);
    }
    const std::vector<int> tangled =
        untangle(*this, points, suspects, Freedoms(*this, n_given_vertices, stiff));
    failed.insert(failed.end(), tangled.begin(), tangled.end());
    if (failed.empty())
      break;
    points = meshed;
    stiff.merge(faces_near(*this, failed, round / 2));
    for (const auto &[id, face] : found.faces)
      if (round > 5)
        stiff.insert(id);
  }

  gaps = gaps_of(*this, *loci);
  is_reshaped =
      !gaps.empty() ||
      std::any_of(found.faces.begin(), found.faces.end(),
                  [&](const auto &face) { return found.primitive_of(face.second) != nullptr; }) ||
      std::any_of(
          found.shapes->facets.begin(), found.shapes->facets.end(),
          [](const FacetShape &facet) { return facet.kind == FacetShape::Kind::free_form; });
  const std::vector<std::string> lines = shape_notes(*this);
  notes.insert(notes.end(), lines.begin(), lines.end());
  found = {};
  check_and_enclose();
}

} // namespace dpgstar
