#include "shapes/evidence.h"

#include <Eigen/Geometry>

#include <algorithm>

namespace dpgstar {
namespace {

using Kind = Primitive::Kind;

/// The nodes of a cylinder, a cone or a torus as those of a plane circle: about the axis, or about
/// the tube.
struct Profile {
  Profile(const Primitive &surface, const Border &border, const std::vector<int> &nodes) {
    const Position first = surface.axis.unitOrthogonal();
    std::vector<double> angles;
    double noise = 1e-6;
    for (const int node : nodes) {
      const Position radial = surface.radial(border.at(node));
      const Eigen::Vector2d place =
          surface.kind == Kind::torus
              ? Eigen::Vector2d(radial.norm() - surface.radius,
                                surface.axis.dot(border.at(node) - surface.centre))
              : Eigen::Vector2d(radial.dot(first), radial.dot(surface.axis.cross(first)));
      if (place.norm() > 1e3 * border.tolerance) { // An apex has no angle.
        angles.push_back(std::atan2(place[1], place[0]));
        noise = std::max(noise, 4 * border.tolerance / place.norm());
      }
    }
    std::sort(angles.begin(), angles.end());
    std::vector<double> steps;
    for (std::size_t i = 0; i < angles.size(); ++i)
      if (const double step =
              (i + 1 < angles.size() ? angles[i + 1] : angles[0] + 2 * M_PI) - angles[i];
          step > noise)
        steps.push_back(step);
    n_points = static_cast<int>(steps.size());
    // The largest may be the opening of an arc.
    std::sort(steps.begin(), steps.end());
    turn = n_points > 1 ? steps[n_points - 2] : 0;
    is_regular = n_points > 1 && steps[0] > 0.99 * turn;
  }

  int n_points;
  double turn;
  bool is_regular;
};

/// Whether the whole edge does, and not only its ends.
bool lies_on(const Primitive &surface, const Border &border, const Facet::Link &link) {
  const Position middle = (border.at(link.ends[0]) + border.at(link.ends[1])) / 2;
  return std::abs(surface.at(middle).first) <= border.tolerance;
}

/// How a patch meets its neighbours, and what holds it together.
struct Joints {
  Joints(const Candidate &candidate, const Border &border, const FoundShapes &found) {
    std::vector<int> members = candidate.patch;
    std::sort(members.begin(), members.end());
    for (const int f : members)
      for (const Facet::Link &link : border.facets[f].links)
        if (std::binary_search(members.begin(), members.end(), link.facet)) {
          turn = std::max(turn, link.angle);
          if (!link.is_flat && border.share_entity(border.facets[f], link))
            bends_in_entity = true;
          if (!link.is_flat && !lies_on(candidate.surface, border, link))
            bends_across_lines = true;
        } else {
          add_neighbour(candidate.surface, border, found, border.facets[f], link);
        }
  }

  void add_neighbour(const Primitive &surface, const Border &border, const FoundShapes &found,
                     const Facet &facet, const Facet::Link &link) {
    const Facet &other = border.facets[link.facet];
    const int primitive = found.facets[link.facet].primitive;
    const double noise = 1e-6 + 10 * border.tolerance / std::min(facet.size, other.size);
    double sine = 0;
    double cosine = 0;
    for (const int node : link.ends) {
      const Position own = surface.at(border.at(node)).second;
      const Position beside =
          primitive < 0 ? other.normal : found.primitives[primitive].at(border.at(node)).second;
      sine = std::max(sine, own.cross(beside).norm());
      cosine = std::max(cosine, std::abs(own.dot(beside)));
    }
    is_tangent = is_tangent || sine < noise;
    // A cylinder's lid is always at a right angle.
    is_square = is_square || (cosine < noise && lies_on(surface, border, link));
  }

  double turn = 0;
  bool bends_in_entity = false;
  /// A prism or a frustum bends only along the lines of its cylinder or cone.
  bool bends_across_lines = false;
  bool is_tangent = false;
  bool is_square = false;
};

int n_parameters(Kind kind, int dim) {
  constexpr std::array<int, 5> in_space{5, 6, 4, 7, 9};
  return dim == 3 ? in_space[static_cast<int>(kind)] : kind == Kind::quadric ? 5 : 3;
}

} // namespace

bool is_right_angle(double angle) {
  return std::abs(angle - M_PI / 2) < 1e-4;
}

NodeNumbers::NodeNumbers(const Border &border, const std::vector<bool> &is_flat) {
  const ElementMesh &mesh = border.mesh;
  std::vector<bool> is_on_border(mesh.nodes.size());
  int last_on_border = 0;
  int corner = -1;
  // The sides of a polygon, or the edges between two planes, as steps from one node to the next.
  std::map<int, Position> steps;
  for (std::size_t f = 0; f < border.facets.size(); ++f) {
    const Facet &facet = border.facets[f];
    for (const int node : facet.nodes) {
      is_on_border[node] = true;
      last_on_border = std::max(last_on_border, node);
    }
    for (const Facet::Link &link : facet.links) {
      if (is_right_angle(link.angle) || (!link.is_flat && (is_flat[f] || is_flat[link.facet])))
        corner = std::max(corner, link.ends[0]);
      const auto [a, b] = border.dim == 3
                              ? std::pair(link.ends[0], link.ends[1])
                              : std::pair<int, int>(std::minmax(facet.nodes[0], facet.nodes[1]));
      if (b == a + 1 && is_flat[f] && link.is_flat == (border.dim == 2))
        steps[a] = border.at(b) - border.at(a);
    }
  }
  int first_inside = INT32_MAX;
  for (const ElementMesh::Element &cell : mesh.elements)
    for (int n = 0; n < cell.type->n_corners && cell.type->dim == border.dim; ++n)
      if (!is_on_border[mesh.node_of(cell, n)])
        first_inside = std::min(first_inside, mesh.node_of(cell, n));
  if (first_inside < last_on_border || (first_inside == INT32_MAX && border.dim == 2))
    return;
  are_by_entity = border.dim == 2;
  last_corner = border.dim == 2 ? corner : -1;
  for (const auto &[node, step] : steps)
    if (const auto next = steps.find(node + 1);
        next != steps.end() && next->second.isApprox(step, 1e-6))
      first_in_line = std::min(first_in_line, node + 1);
  // A grid that is numbered row by row has such a line at its very start.
  if (first_in_line < std::max(3, last_corner))
    first_in_line = INT32_MAX;
}

bool NodeNumbers::show_curves(const std::vector<int> &nodes) const {
  std::size_t run = 1;
  while (run < nodes.size() &&
         nodes[nodes.size() - run - 1] == nodes.back() - static_cast<int>(run))
    ++run;
  return are_by_entity && run < nodes.size() && 2 * run + 1 >= nodes.size() &&
         !is_point(nodes[nodes.size() - run]);
}

Verdict judge(const Candidate &candidate, const Border &border, const FoundShapes &found,
              const NodeNumbers &numbers) {
  const Primitive &surface = candidate.surface;
  const std::vector<int> nodes = border.nodes_of(candidate.patch);
  const Joints joints(candidate, border, found);
  auto n_points = static_cast<int>(nodes.size());
  int n_spare = n_points - n_parameters(surface.kind, border.dim);
  double turn = joints.turn;
  bool is_regular = false;
  bool has_few_points = false;
  if (surface.has_axis()) {
    const Profile profile(surface, border, nodes);
    n_points = profile.n_points;
    n_spare = std::min(n_spare, n_points - 3);
    turn = profile.turn;
    is_regular = profile.is_regular;
    std::vector<int> points;
    std::copy_if(nodes.begin(), nodes.end(), std::back_inserter(points),
                 [&](int node) { return !numbers.is_no_point(node); });
    has_few_points = !points.empty() && 2 * Profile(surface, border, points).n_points <= n_points;
  }
  if (n_spare < (candidate.miss > border.tolerance ? 4 : 0))
    return Verdict::accident;
  if (joints.is_tangent)
    return Verdict::sure;

  const Facet &facet = border.facets[candidate.patch[0]];
  // Symmetry alone gives one spare point, as to a trapezium. And it puts the corners of a rectangle
  // with chamfers on an ellipse, but no more than those.
  const bool fits = n_spare >= 2 && candidate.is_determined;
  const bool is_curved =
      facet.has_middle_nodes() ||
      (joints.bends_across_lines && surface.kind <= Kind::cone && fits) ||
      (joints.bends_in_entity && (border.is_modelled(facet) || turn < sharpest_chords)) ||
      ((has_few_points || numbers.show_curves(nodes)) &&
       (turn < nearly_square || (fits && !is_regular))) ||
      (fits && (turn < surely_chords || (!is_regular && n_points > 8)));
  if (is_curved)
    return fits || joints.is_square ? Verdict::sure
           : is_regular             ? Verdict::one_of_many
                                    : Verdict::accident;
  const bool may_be_curved = joints.bends_in_entity
                                 ? turn < nearly_square
                                 : turn < sharpest_chords && !numbers.is_point(nodes.back());
  return may_be_curved && (fits || (is_regular && n_spare > 0)) ? Verdict::curve_or_polygon
                                                                : Verdict::accident;
}

} // namespace dpgstar
