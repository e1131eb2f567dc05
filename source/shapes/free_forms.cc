#include "shapes/free_forms.h"

#include <Eigen/Geometry>
#include <Eigen/QR>

#include <algorithm>

namespace dpgstar {
namespace {

using Kind = FacetShape::Kind;

double angle_between(const Position &a, const Position &b) {
  return std::atan2(a.cross(b).norm(), a.dot(b));
}

int n_terms(int dim, int degree) {
  return dim == 2 ? degree : degree * (degree + 3) / 2;
}

/// The normal at the origin of a surface through it and these points. The height is a polynomial
/// in the chords, laid into the tangent plane at their full length, which makes a sphere's
/// quadratic.
Position fitted_normal(const std::vector<Position> &chords, Position normal, int dim, int degree) {
  for (int round = 0; round < 3; ++round) {
    const Position first = dim == 2 ? normal.cross(Position::UnitZ()) : normal.unitOrthogonal();
    const Position second = normal.cross(first);
    Matrix rows(chords.size(), n_terms(dim, degree));
    DenseVector heights(rows.rows());
    for (Index i = 0; i < rows.rows(); ++i) {
      const Position chord = chords[i] / chords[0].norm();
      const Eigen::Vector2d place =
          chord.norm() * Eigen::Vector2d(first.dot(chord), second.dot(chord)).normalized();
      const double weight = 1 / chord.squaredNorm();
      for (int sum = 1, term = 0; sum <= degree; ++sum)
        for (int j = 0; j <= (dim == 2 ? 0 : sum); ++j)
          rows(i, term++) = weight * std::pow(place[0], sum - j) * std::pow(place[1], j);
      heights[i] = weight * normal.dot(chord);
    }
    Eigen::CompleteOrthogonalDecomposition<Matrix> factors;
    const DenseVector slopes = factors.setThreshold(1e-4).compute(rows).solve(heights);
    normal = (normal - slopes[0] * first - (dim == 2 ? 0 : slopes[1]) * second).normalized();
  }
  return normal;
}

struct VertexNormal {
  Position normal;
  /// The angle by which a fit of lower degree differs.
  double doubt;
};

class FreeForms {
public:
  FreeForms(const Border &border, const NodeNumbers &numbers, FoundShapes &found)
      : border(border), numbers(numbers), found(found) {}

  EdgeBends run() {
    const auto is_unknown = [&](int f) { return found.facets[f].kind == Kind::unknown; };
    std::vector<int> all;
    for (const std::vector<int> &patch : border.patches(is_unknown, joins))
      if (classify(patch))
        all.insert(all.end(), patch.begin(), patch.end());
    EdgeBends bends;
    for (const int f : all) {
      measure(f);
      for (int i = 0; i < (border.dim == 2 ? 1 : border.facets[f].n_corners); ++i)
        if (!border.facets[f].has_middle_nodes())
          add_bend(f, i, bends);
    }
    return bends;
  }

private:
  bool may_be_smooth(const Facet &facet, const Facet::Link &link) const {
    const Kind kind = found.facets[link.facet].kind;
    return (kind == Kind::unknown || kind == Kind::free_form) && !border.is_seam(facet, link) &&
           facet.side.sets == border.facets[link.facet].side.sets && !is_right_angle(link.angle) &&
           !(facet.entity == 0 && link.angle > surely_chords && numbers.is_point(link.ends[0]));
  }

  bool is_smooth(const Facet &facet, const Facet::Link &link) const {
    // A chamfer turns by 30 degrees or more.
    const double sharpest = border.is_modelled(facet) ? degrees(170)
                            : border.share_entity(facet, link) || facet.has_middle_nodes()
                                ? sharpest_chords
                                : degrees(29);
    return may_be_smooth(facet, link) && link.angle < sharpest;
  }

  /// Whether it is curved.
  bool classify(const std::vector<int> &patch) {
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
      shape.kind = is_curved ? Kind::free_form : is_plane ? Kind::flat : Kind::unknown;
      shape.may_be_flat = is_curved && !is_known && (turn > surely_chords || patch.size() < 6);
    }
    return is_curved;
  }

  /// Of the facet's own surface, at one of its corners.
  const VertexNormal &normal_at(int f, int node) {
    if (const auto known = normals.find({f, node}); known != normals.end())
      return known->second;
    const std::vector<int> fan =
        border.around({f}, SIZE_MAX, [&](const Facet &facet, const Facet::Link &link) {
          return (link.ends[0] == node || link.ends[1] == node) && is_smooth(facet, link);
        });
    const VertexNormal normal = estimate(fan, node);
    for (const int other : fan)
      normals.emplace(std::pair(other, node), normal);
    return normals.at({f, node});
  }

  VertexNormal estimate(const std::vector<int> &fan, int node) const {
    const int dim = border.dim;
    Position mean = Position::Zero();
    for (const int f : fan)
      mean += border.facets[f].normal;
    mean.normalize();
    std::vector<Position> chords;
    for (const int other : border.nodes_of(border.around(fan, dim == 2 ? 5 : 19, joins)))
      // A height cannot follow a curve that turns back.
      if (const Position chord = border.at(other) - border.at(node);
          other != node && std::abs(chord.dot(mean)) < 0.95 * chord.norm())
        chords.push_back(chord);
    std::sort(chords.begin(), chords.end(),
              [](const Position &a, const Position &b) { return a.norm() < b.norm(); });
    if (chords.empty())
      return {mean, 1};
    int degree = dim == 2 ? 4 : 3;
    while (degree > 1 && static_cast<int>(chords.size()) < n_terms(dim, degree) + 2 * (dim - 2))
      --degree;
    const Position best = fitted_normal(chords, mean, dim, degree);
    // On a symmetric stencil, the degrees 3 and 4 give the same normal.
    const int lower = std::min(degree - 1, 2);
    const Position plain =
        lower < 2 ? border.facets[fan[0]].normal : fitted_normal(chords, mean, dim, lower);
    const double doubt = angle_between(best, plain);
    // On a mesh that is too coarse, the plain mean does least harm.
    return {doubt > degrees(fan.size() > 1 ? 15 : 30) ? mean : best, std::min(doubt, 1.0)};
  }

  /// An error of d in the slope at both ends of an edge of the length h moves it by up to h d / 4.
  void measure(int f) {
    const Facet &facet = border.facets[f];
    FacetShape &shape = found.facets[f];
    double doubt = 0;
    double slope = 0;
    for (int i = 0; i < facet.n_corners; ++i) {
      const VertexNormal &vertex = normal_at(f, facet.nodes[i]);
      doubt = std::max(doubt, vertex.doubt);
      slope = std::max(slope, angle_between(vertex.normal, facet.normal));
    }
    shape.bulge = facet.size * slope / 4;
    // A middle node is on the surface, so its element needs no slope but to judge it by.
    const double span =
        facet.size / std::pow(border.mesh.elements[facet.side.element].type->order, 2);
    shape.gap = (facet.has_middle_nodes() ? span : facet.size) * doubt / 4 +
                (shape.may_be_flat ? shape.bulge : 0);
    // Beside a curve, a sharp turn may be that of a nose which the mesh does not resolve.
    for (const Facet::Link &link : facet.links)
      if (may_be_smooth(facet, link) && !is_smooth(facet, link) && !facet.has_middle_nodes() &&
          link.angle < degrees(border.dim == 2 ? 120 : 60))
        shape.gap += facet.size * link.angle / 8;
  }

  /// The direction in which an edge leaves its end, on the surfaces of both its facets.
  Position tangent_at(int f, int node, const Position &chord, const Facet::Link *link) {
    Position normal = normal_at(f, node).normal;
    if (link != nullptr && !is_smooth(border.facets[f], *link)) {
      const FacetShape &other = found.facets[link->facet];
      const Position beside = other.kind == Kind::free_form ? normal_at(link->facet, node).normal
                              : other.kind == Kind::primitive
                                  ? found.primitives[other.primitive].at(border.at(node)).second
                                  : other.normal;
      // Surfaces that nearly touch say little of the curve in which they meet.
      if (const Position crease = normal.cross(beside); crease.norm() > 0.3)
        return crease.dot(chord) * crease;
      normal = beside;
    }
    return chord - chord.dot(normal) * normal;
  }

  /// Hermite's cubic. The factor on its tangents brings it nearest to a circle.
  void add_bend(int f, int corner, EdgeBends &bends) {
    const Facet &facet = border.facets[f];
    const auto [a, b] =
        std::minmax(facet.nodes[corner], facet.nodes[(corner + 1) % facet.n_corners]);
    const Facet::Link *beside = nullptr;
    for (const Facet::Link &link : facet.links)
      if (link.ends == std::array{a, b})
        beside = &link;
    const Position chord = border.at(b) - border.at(a);
    std::array<Position, 2> slopes;
    for (const int end : {0, 1}) {
      const Position tangent = tangent_at(f, end == 0 ? a : b, chord, beside).normalized();
      slopes[end] = 2 * chord.norm() / (1 + tangent.dot(chord.normalized())) * tangent - chord;
    }
    // Where an interface ends, the edge belongs to a surface that no link leads to, and must stay.
    if (border.dim == 2 || beside != nullptr)
      bends.emplace(std::array{a, b},
                    EdgeBend{(slopes[0] - slopes[1]) / 2, (slopes[0] + slopes[1]) / 2});
  }

  const Border &border;
  const NodeNumbers &numbers;
  FoundShapes &found;
  const Border::Joins joins = [this](const Facet &facet, const Facet::Link &link) {
    return is_smooth(facet, link);
  };
  /// By the facet and the node.
  std::map<std::pair<int, int>, VertexNormal> normals;
};

} // namespace

EdgeBends smooth_free_forms(const Border &border, const NodeNumbers &numbers, FoundShapes &found) {
  return FreeForms(border, numbers, found).run();
}

void widen_gaps(const Border &border, const EdgeBends &bends, FoundShapes &found) {
  for (std::size_t f = 0; f < border.facets.size(); ++f) {
    const Facet &facet = border.facets[f];
    bool is_bent = true;
    for (int i = 0; i < facet.n_corners && found.facets[f].kind == Kind::free_form; ++i) {
      const auto [a, b] = std::minmax(facet.nodes[i], facet.nodes[(i + 1) % facet.n_corners]);
      is_bent = is_bent && (facet.has_middle_nodes() || bends.count({a, b}) > 0);
    }
    found.facets[f].gap += is_bent ? 0 : found.facets[f].bulge;
  }
}

} // namespace dpgstar
