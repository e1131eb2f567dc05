#include "shapes/single_chords.h"

#include <Eigen/Geometry>

#include <algorithm>

namespace dpgstar {
namespace {

/// Between an arc of 60 degrees, the longest with one chord from Gmsh, and that chord.
constexpr double widest_slope = degrees(30.01);

class Piece {
public:
  Piece(const Border &border, const FoundShapes &found, const std::vector<int> &patch)
      : border(border), found(found), patch(patch), nodes(border.nodes_of(patch)) {}

  /// The angle between it and the arc that would be tangent to its neighbours on both sides, or 0.
  double slope_of_fillet() const {
    std::vector<int> rim;
    double least = HUGE_VAL;
    double most = 0;
    for (const int f : patch)
      for (const Facet::Link &link : border.facets[f].links)
        if (const double angle = kink_at(f, link); angle > 1e-3 && angle < widest_slope) {
          // The next side of a regular polygon is no more a line than this one.
          if (std::abs(width_at(link.facet, link) / width_at(f, link) - 1) < 1e-3)
            return 0;
          rim.insert(rim.end(), link.ends.begin(), link.ends.end());
          least = std::min(least, angle);
          most = std::max(most, angle);
        }
    std::sort(rim.begin(), rim.end());
    const bool is_all_rim = std::includes(rim.begin(), rim.end(), nodes.begin(), nodes.end());
    return is_all_rim && least > 0.999 * most ? most : 0;
  }

  double slope_of_cap(const Primitive &cone) const {
    std::vector<double> radii(nodes.size());
    std::transform(nodes.begin(), nodes.end(), radii.begin(),
                   [&](int node) { return cone.radial(border.at(node)).norm(); });
    std::sort(radii.begin(), radii.end());
    const double slope = M_PI / 2 - std::abs(std::remainder(cone.second, M_PI));
    return radii[0] < 1e-3 * radii[1] && radii[1] > 0.999 * radii.back() && slope < widest_slope
               ? slope
               : 0;
  }

private:
  Position normal_at(int f, int node) const {
    const Position &own = border.facets[f].normal;
    const int primitive = found.facets[f].primitive;
    const Position normal =
        primitive < 0 ? own : found.primitives[primitive].at(border.at(node)).second;
    return normal.dot(own) < 0 ? -normal : normal;
  }

  double kink_at(int f, const Facet::Link &link) const {
    return angle_between(normal_at(f, link.ends[0]), normal_at(link.facet, link.ends[0]));
  }

  double width_at(int f, const Facet::Link &link) const {
    double width = 0;
    for (const int node : border.facets[f].nodes)
      width = std::max(width, distance_from_line(border.at(node), border.at(link.ends[0]),
                                                 border.at(link.ends[1])));
    return width;
  }

  const Border &border;
  const FoundShapes &found;
  const std::vector<int> &patch;
  std::vector<int> nodes;
};

} // namespace

void doubt_single_chords(const Border &border, FoundShapes &found) {
  const auto cone_of = [&](int f) {
    const int index = found.facets[f].primitive;
    return index >= 0 && found.primitives[index].kind == Primitive::Kind::cone
               ? &found.primitives[index]
               : nullptr;
  };
  const auto takes = [&](int f) {
    // Middle nodes would show the arc.
    return border.mesh.elements[border.facets[f].side.element].type->order == 1 &&
           (found.facets[f].kind == FacetShape::Kind::flat || cone_of(f) != nullptr);
  };
  const auto joins = [&](const Facet &facet, const Facet::Link &link) {
    const int primitive = found.facets[&facet - border.facets.data()].primitive;
    return primitive == found.facets[link.facet].primitive && (primitive >= 0 || link.is_flat);
  };
  for (const std::vector<int> &patch : border.patches(takes, joins)) {
    const Piece piece(border, found, patch);
    const Primitive *cone = cone_of(patch[0]);
    const double slope =
        std::max(piece.slope_of_fillet(), cone != nullptr ? piece.slope_of_cap(*cone) : 0);
    for (const int f : patch)
      found.facets[f].gap += border.facets[f].size * slope / 4;
  }
}

} // namespace dpgstar
