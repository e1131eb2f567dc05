#include "shapes/flat_pieces.h"

#include <algorithm>

namespace dpgstar {
namespace {

bool is_flat(const Border &border, const std::vector<int> &patch, const Border::Joins &is_inside) {
  const Facet &first = border.facets[patch[0]];
  std::vector<int> rim;
  std::vector<Position> directions;
  bool is_whole_entity = first.entity != 0;
  for (const int f : patch) {
    const Facet &facet = border.facets[f];
    for (const Facet::Link &link : facet.links)
      if (border.share_entity(facet, link) && !is_inside(facet, link))
        is_whole_entity = false;
    for (int i = 0; i < facet.n_corners; ++i) {
      const std::array<int, 2> ends = facet.ridge(i);
      if (std::any_of(facet.links.begin(), facet.links.end(), [&](const Facet::Link &link) {
            return std::is_permutation(ends.begin(), ends.end(), link.ends.begin()) &&
                   is_inside(facet, link);
          }))
        continue;
      rim.push_back(ends[0]);
      const Position along = (border.at(ends[1]) - border.at(ends[0])).normalized();
      if (directions.size() < 5 &&
          std::none_of(directions.begin(), directions.end(),
                       [&](const Position &known) { return (known - along).norm() < 1e-3; }))
        directions.push_back(along);
    }
  }
  // The middle nodes would have left a chord.
  if (is_whole_entity || first.has_middle_nodes())
    return true;
  // A curve may be straight at one node, where it turns the other way.
  if (border.dim == 2)
    return patch.size() > (border.is_modelled(first) ? 2 : 1);
  // On a cylinder or a cone, facets are coplanar only in a strip of four sides between two of its
  // lines, with no node inside.
  return directions.size() > 4 || border.nodes_of(patch).size() > rim.size();
}

} // namespace

std::vector<bool> surely_flat(const Border &border) {
  const auto is_plane = [&](int f) { return border.facets[f].is_plane; };
  const Border::Joins is_inside = [&](const Facet &facet, const Facet::Link &link) {
    return link.is_flat && is_plane(link.facet) && !border.is_seam(facet, link);
  };
  std::vector<bool> flags(border.facets.size());
  for (const std::vector<int> &patch : border.patches(is_plane, is_inside))
    if (is_flat(border, patch, is_inside))
      for (const int f : patch)
        flags[f] = true;
  return flags;
}

} // namespace dpgstar
