#include "shapes/free_forms.h"

#include <Eigen/Geometry>

#include <algorithm>

namespace dpgstar {
namespace {

/// On a side near one of its corners: along the edges, and towards the middle.
std::vector<DenseVector> weights_near(const ElementType &type, Corners side, int corner) {
  std::vector<Position> targets{type.centre_of(side)};
  for (int other = 0; other < type.n_corners; ++other)
    if (other != corner && ((side >> other) & 1U) != 0)
      targets.push_back(type.centre_of(1U << corner | 1U << other));
  std::vector<DenseVector> weights;
  for (const Position &target : targets)
    for (const double share : {0.4, 1.0})
      weights.push_back(type.weights_at(share * target + (1 - share) * type.nodes[corner]));
  return weights;
}

} // namespace

FreeForms::FreeForms(const Border &border, const NodeNumbers &numbers, FoundShapes &found)
    : border(border), numbers(numbers), found(found) {
  const auto is_unknown = [&](int f) { return found.facets[f].kind == FacetShape::Kind::unknown; };
  for (const std::vector<int> &patch : border.patches(is_unknown, smooth_links()))
    if (classify(patch))
      members.insert(members.end(), patch.begin(), patch.end());
}

bool FreeForms::may_be_smooth(const Facet &facet, const Facet::Link &link) const {
  const FacetShape::Kind kind = found.facets[link.facet].kind;
  return (kind == FacetShape::Kind::unknown || kind == FacetShape::Kind::free_form) &&
         !border.is_seam(facet, link) && facet.side.sets == border.facets[link.facet].side.sets &&
         !is_right_angle(link.angle) &&
         !(facet.entity == 0 && link.angle > surely_chords && numbers.is_point(link.ends[0]));
}

bool FreeForms::is_smooth(const Facet &facet, const Facet::Link &link) const {
  const double sharpest = border.is_modelled(facet) ? degrees(170)
                          : border.share_entity(facet, link) || facet.has_middle_nodes()
                              ? sharpest_chords
                              : bluntest_corner;
  // Without an entity, only chords of like length pass for a curve's.
  const double ratio = facet.size / border.facets[link.facet].size;
  const bool are_alike = border.dim == 3 || border.share_entity(facet, link) ||
                         link.angle < degrees(5) || std::max(ratio, 1 / ratio) < 2;
  return may_be_smooth(facet, link) && link.angle < sharpest && are_alike;
}

Border::Joins FreeForms::smooth_links() const {
  return [this](const Facet &facet, const Facet::Link &link) { return is_smooth(facet, link); };
}

/// Whether it is curved.
bool FreeForms::classify(const std::vector<int> &patch) {
  double turn = 0;
  bool is_known = false;
  bool is_plane = true;
  std::size_t n_bends = 0;
  for (const int f : patch) {
    const Facet &facet = border.facets[f];
    is_plane = is_plane && facet.is_plane;
    is_known = is_known || facet.has_middle_nodes();
    for (const Facet::Link &link : facet.links)
      if (!link.is_flat && is_smooth(facet, link)) {
        turn = std::max(turn, link.angle);
        ++n_bends;
        is_known = is_known || border.share_entity(facet, link);
      }
  }
  // Nobody draws a polyhedron with a face for each of many triangles.
  is_known = is_known || (border.dim == 3 && patch.size() >= 40 && n_bends > 2 * patch.size());
  const bool is_curved = turn > 0 || (is_known && !is_plane);
  for (const int f : patch) {
    FacetShape &shape = found.facets[f];
    shape.kind = is_curved  ? FacetShape::Kind::free_form
                 : is_plane ? FacetShape::Kind::flat
                            : FacetShape::Kind::unknown;
    shape.may_be_flat = is_curved && !is_known && (turn > surely_chords || patch.size() < 6);
  }
  return is_curved;
}

const FreeForms::Vertex &FreeForms::vertex_of(int facet, int node) {
  if (vertex_indices.count({facet, node}) == 0) {
    const std::vector<int> fan =
        border.around({facet}, SIZE_MAX, [&](const Facet &from, const Facet::Link &link) {
          return (link.ends[0] == node || link.ends[1] == node) && is_smooth(from, link);
        });
    for (const int other : fan)
      vertex_indices[{other, node}] = vertices.size();
    vertices.push_back(estimate(fan, node));
  }
  return vertices[vertex_indices.at({facet, node})];
}

FreeForms::Vertex FreeForms::estimate(const std::vector<int> &fan, int node) const {
  const int dim = border.dim;
  Position mean = Position::Zero();
  for (const int f : fan)
    mean += border.facets[f].normal;
  mean.normalize();
  int degree = dim == 2 ? 6 : 3;
  std::vector<Position> chords;
  for (const int other : border.nodes_of(border.around(
           fan, LocalSurface::n_chords_for(dim, degree) + 2 * dim - 3, smooth_links())))
    // A height cannot follow a curve that turns back.
    if (const Position chord = border.at(other) - border.at(node);
        other != node && std::abs(chord.dot(mean)) < 0.8 * chord.norm())
      chords.push_back(chord);
  if (chords.empty())
    return {mean, std::nullopt};
  std::stable_sort(chords.begin(), chords.end(),
                   [](const Position &a, const Position &b) { return a.norm() < b.norm(); });
  while (degree > 2 && static_cast<int>(chords.size()) < LocalSurface::n_chords_for(dim, degree))
    --degree;
  // In 2D, one degree more may add nothing by symmetry.
  const int step = dim == 2 ? 2 : 1;
  const auto fit = [&](int wanted) { return LocalSurface(dim, std::max(wanted, 1), chords, mean); };
  const auto discord = [](const std::array<LocalSurface, 2> &pair) {
    return angle_between(pair[0].normal, pair[1].normal);
  };
  std::array<LocalSurface, 2> fits{fit(degree), fit(degree - step)};
  // On a coarse mesh, a high degree reaches too far.
  if (degree - step > 2)
    if (const std::array<LocalSurface, 2> lower{fits[1], fit(degree - 2 * step)};
        discord(lower) < discord(fits))
      fits = lower;
  // And if that fails too, the plain mean does least harm.
  return {discord(fits) < degrees(fan.size() > 1 ? 15 : 30) ? fits[0].normal : mean, fits};
}

/// The direction in which an edge leaves its end, on the surfaces of both its facets.
Position FreeForms::tangent_at(int facet, int node, const Position &chord,
                               const Facet::Link *link) {
  Position normal = vertex_of(facet, node).normal;
  if (link != nullptr && !is_smooth(border.facets[facet], *link)) {
    const FacetShape &other = found.facets[link->facet];
    const Position beside = other.kind == FacetShape::Kind::free_form
                                ? vertex_of(link->facet, node).normal
                            : other.kind == FacetShape::Kind::primitive
                                ? found.primitives[other.primitive].at(border.at(node)).second
                                : other.normal;
    // Surfaces that nearly touch say little of the curve in which they meet.
    if (const Position crease = normal.cross(beside); crease.norm() > 0.3)
      return crease.dot(chord) * crease;
    normal = beside;
  }
  return chord - chord.dot(normal) * normal;
}

// Hermite's cubics. The factor on their tangents brings them nearest to a circle.
EdgeBends FreeForms::bends() {
  EdgeBends all;
  for (const int f : members) {
    const Facet &facet = border.facets[f];
    for (int i = 0; i < (border.dim == 2 ? 1 : facet.n_corners) && !facet.has_middle_nodes(); ++i) {
      const auto [a, b] = std::minmax(facet.nodes[i], facet.nodes[(i + 1) % facet.n_corners]);
      const Facet::Link *beside = nullptr;
      for (const Facet::Link &link : facet.links)
        if (link.ends == std::array{a, b})
          beside = &link;
      // Where an interface ends, the edge belongs to a surface that no link leads to, and must
      // stay.
      if (border.dim == 3 && beside == nullptr)
        continue;
      const Position chord = border.at(b) - border.at(a);
      std::array<Position, 2> slopes;
      for (const int end : {0, 1}) {
        const Position tangent = tangent_at(f, end == 0 ? a : b, chord, beside).normalized();
        slopes[end] = 2 * chord.norm() / (1 + tangent.dot(chord.normalized())) * tangent - chord;
      }
      all.emplace(std::array{a, b},
                  EdgeBend{(slopes[0] - slopes[1]) / 2, (slopes[0] + slopes[1]) / 2});
    }
  }
  return all;
}

/// The distance of the element's side from the better fits, and twice that of those from the
/// others.
double FreeForms::miss_of(int facet, const ElementMesh &used) {
  const BorderSide &side = border.facets[facet].side;
  const ElementMesh::Element &element = used.elements[side.element];
  Positions nodes(3, element.type->n_nodes());
  for (int n = 0; n < nodes.cols(); ++n)
    nodes.col(n) = used.position_of(element, n);
  double miss = 0;
  for (int corner = 0; corner < element.type->n_corners; ++corner) {
    if (((side.corners >> corner) & 1U) == 0)
      continue;
    const auto &fits = vertex_of(facet, used.node_of(element, corner)).fits;
    if (!fits)
      return HUGE_VAL;
    std::vector<DenseVector> &weights = probes[{element.type, side.corners, corner}];
    if (weights.empty())
      weights = weights_near(*element.type, side.corners, corner);
    for (const DenseVector &each : weights) {
      const Position chord = (nodes.colwise() - nodes.col(corner)).lazyProduct(each);
      const double height = (*fits)[0].height_of(chord);
      miss = std::max(miss, std::abs(height) + 2 * std::abs(height - (*fits)[1].height_of(chord)));
    }
  }
  return miss;
}

void FreeForms::measure_gaps(const ElementMesh &used) {
  for (const int f : members) {
    const Facet &facet = border.facets[f];
    FacetShape &shape = found.facets[f];
    // An edge of the length h with the slope d at both ends bulges by h d / 4.
    for (int i = 0; i < facet.n_corners; ++i)
      shape.bulge = std::max(shape.bulge,
                             facet.size / 4 *
                                 angle_between(vertex_of(f, facet.nodes[i]).normal, facet.normal));
    shape.gap = std::min(miss_of(f, used), facet.size / 2) + (shape.may_be_flat ? shape.bulge : 0);
    // A sharp turn may be that of a nose which the mesh does not resolve.
    for (const Facet::Link &link : facet.links)
      if (!facet.has_middle_nodes() && may_be_smooth(facet, link) &&
          link.angle > (is_smooth(facet, link) ? sharpest_chords : 0) &&
          (is_smooth(facet, link) || link.angle < degrees(border.dim == 2 ? 120 : 60)))
        shape.gap += facet.size * link.angle / 8;
  }
}

} // namespace dpgstar
