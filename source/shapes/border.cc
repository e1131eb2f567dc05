#include "shapes/border.h"

#include "base/numbering.h"

#include <Eigen/Geometry>

#include <algorithm>

namespace dpgstar {
namespace {

using Element = ElementMesh::Element;

std::vector<int> nodes_of_side(const ElementMesh &mesh, const Element &element, Corners side,
                               int &n_corners) {
  const ElementType &type = *element.type;
  std::vector<int> nodes;
  for (int n = 0; n < type.n_nodes(); ++n)
    if ((type.carriers[n] & ~side) == 0) {
      nodes.push_back(n);
      n_corners += n < type.n_corners ? 1 : 0;
    }
  // The third corner of a quadrilateral must be opposite to the first.
  for (const int other : {1, 3})
    if (n_corners == 4 &&
        (type.nodes[nodes[0]] + type.nodes[nodes[other]]).isApprox(2 * type.centre_of(side)))
      std::swap(nodes[other], nodes[2]);
  for (int &node : nodes)
    node = mesh.node_of(element, node);
  return nodes;
}

Facet facet_of(const ElementMesh &mesh, const BorderSide &side) {
  const Element &element = mesh.elements[side.element];
  Facet facet;
  facet.side = side;
  facet.nodes = nodes_of_side(mesh, element, side.corners, facet.n_corners);
  const int n = facet.n_corners;
  const auto corner = [&](int i) -> const Position & { return mesh.nodes[facet.nodes[i % n]]; };
  facet.centre = Position::Zero();
  for (int i = 0; i < n; ++i) {
    facet.centre += corner(i) / n;
    facet.size = std::max(facet.size, (corner(i + 1) - corner(i)).norm());
  }
  facet.normal = (n == 2 ? (corner(1) - corner(0)).cross(Position::UnitZ())
                         : (corner(2) - corner(0)).cross(corner(3) - corner(1)))
                     .normalized();
  double inward = 0;
  for (int c = 0; c < element.type->n_corners; ++c)
    inward += facet.normal.dot(mesh.position_of(element, c) - facet.centre);
  if ((inward > 0) != side.points_inwards) {
    facet.normal = -facet.normal;
    std::reverse(facet.nodes.begin(), facet.nodes.begin() + n);
  }
  return facet;
}

/// The one entity that all its nodes lie on, or 0.
int entity_by_nodes(const ElementMesh::Model &model, const Facet &facet, int dim) {
  std::vector<int> common;
  for (const int node : facet.nodes) {
    if (node >= static_cast<int>(model.carrier_of.size()))
      return 0;
    const std::set<int> &holders = model.carriers[model.carrier_of[node]][dim - 2];
    if (node == facet.nodes[0])
      common.assign(holders.begin(), holders.end());
    common.erase(std::remove_if(common.begin(), common.end(),
                                [&](int entity) { return holders.count(entity) == 0; }),
                 common.end());
  }
  // A chord from one of the model's points to another is a whole curve.
  return common.size() == 1 ? common[0] : dim == 2 && !common.empty() ? -1 - facet.side.element : 0;
}

void find_entities(const ElementMesh &mesh, std::vector<Facet> &facets, int dim) {
  Numbering<NodeKey<4>> listed;
  std::vector<int> entities;
  for (std::size_t e = 0; e < mesh.model.entities.size(); ++e)
    if (const Element &element = mesh.elements[e];
        element.type->dim == dim - 1 && listed.add(mesh.key_of<4>(element)).second)
      entities.push_back(mesh.model.entities[e]);
  for (Facet &facet : facets) {
    const int number =
        listed.find(mesh.key_of<4>(mesh.elements[facet.side.element], facet.side.corners));
    facet.entity = number >= 0 ? entities[number] : entity_by_nodes(mesh.model, facet, dim);
  }
}

void link_facets(Border &border) {
  std::vector<Facet> &facets = border.facets;
  std::vector<std::array<int, 4>> ridges;
  for (int f = 0; f < static_cast<int>(facets.size()); ++f)
    for (int i = 0; i < facets[f].n_corners; ++i) {
      const auto [a, b] = facets[f].ridge(i);
      ridges.push_back({std::min(a, b), std::max(a, b), facets[f].side.interface, f});
    }
  std::sort(ridges.begin(), ridges.end());
  for (auto first = ridges.begin(), end = first; first != ridges.end(); first = end) {
    end = std::find_if(first, ridges.end(), [&](const auto &ridge) {
      return !std::equal(ridge.begin(), ridge.begin() + 3, first->begin());
    });
    if (end - first != 2)
      continue;
    const auto [a, b, interface, one] = *first;
    const int other = first[1][3];
    const double angle = angle_between(facets[one].normal, facets[other].normal);
    const auto width = [&, a = a, b = b](int f) {
      return distance_from_line(facets[f].centre, border.at(a), border.at(b));
    };
    const bool is_flat = angle * std::min(width(one), width(other)) <= border.tolerance;
    facets[one].links.push_back({other, {a, b}, angle, is_flat});
    facets[other].links.push_back({one, {a, b}, angle, is_flat});
  }
}

} // namespace

Border::Border(const ElementMesh &mesh, const std::vector<BorderSide> &sides, double rounding)
    : mesh(mesh), dim(mesh.elements[sides[0].element].type->dim) {
  Eigen::AlignedBox3d box;
  double smallest = HUGE_VAL;
  for (const BorderSide &side : sides) {
    const Facet &facet = facets.emplace_back(facet_of(mesh, side));
    smallest = std::min(smallest, facet.size);
    for (const int node : facet.nodes)
      box.extend(at(node));
  }
  extent = box.diagonal().norm();
  tolerance = std::min(1e-10 * extent + 4 * rounding, 1e-3 * smallest);

  bool has_curved_sides = false;
  for (Facet &facet : facets) {
    for (const int node : facet.nodes)
      if (std::abs(facet.normal.dot(at(node) - facet.centre)) > tolerance)
        facet.is_plane = false;
    has_curved_sides = has_curved_sides || (!facet.is_plane && facet.has_middle_nodes());
  }
  find_entities(mesh, facets, dim);
  // Many a mesh gets its middle nodes only later, on the chords.
  for (Facet &facet : facets)
    facet.nodes.resize(has_curved_sides ? facet.nodes.size() : facet.n_corners);
  link_facets(*this);
}

std::vector<std::vector<int>> Border::patches(const std::function<bool(int)> &takes,
                                              const Joins &joins) const {
  std::vector<std::vector<int>> all;
  std::vector<bool> is_seen(facets.size());
  for (int first = 0; first < static_cast<int>(facets.size()); ++first) {
    if (is_seen[first] || !takes(first))
      continue;
    is_seen[first] = true;
    std::vector<int> &patch = all.emplace_back(1, first);
    for (std::size_t next = 0; next < patch.size(); ++next)
      for (const Facet::Link &link : facets[patch[next]].links)
        if (!is_seen[link.facet] && takes(link.facet) && joins(facets[patch[next]], link)) {
          is_seen[link.facet] = true;
          patch.push_back(link.facet);
        }
  }
  return all;
}

std::vector<int> Border::around(const std::vector<int> &start, std::size_t n_nodes,
                                const Joins &joins) const {
  Numbering<int> nodes;
  Numbering<int> patch;
  const auto add = [&](int f) {
    if (patch.add(f).second)
      for (const int node : facets[f].nodes)
        nodes.add(node);
  };
  std::for_each(start.begin(), start.end(), add);
  for (int next = 0; next < patch.size(); ++next) {
    const Facet &facet = facets[patch.keys()[next]];
    for (const Facet::Link &link : facet.links)
      if (nodes.keys().size() < n_nodes && joins(facet, link))
        add(link.facet);
  }
  return patch.keys();
}

std::vector<int> Border::nodes_of(const std::vector<int> &patch) const {
  std::vector<int> nodes;
  for (const int f : patch)
    nodes.insert(nodes.end(), facets[f].nodes.begin(), facets[f].nodes.end());
  std::sort(nodes.begin(), nodes.end());
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  return nodes;
}

double rounding_of(const ElementMesh &mesh) {
  double largest = 0;
  std::vector<double> sample;
  for (std::size_t n = 0; n < mesh.nodes.size(); ++n) {
    largest = std::max(largest, mesh.nodes[n].lpNorm<Eigen::Infinity>());
    for (const double x : mesh.nodes[n])
      if (x != 0 && n % (1 + mesh.nodes.size() / 1000) == 0)
        sample.push_back(std::abs(x));
  }
  const auto all_have = [&](const auto &holds) {
    return std::all_of(sample.begin(), sample.end(), holds);
  };
  for (int digits = 6; digits < 14; ++digits) {
    if (all_have([&](double x) {
          const double whole = x * std::pow(10, digits - 1 - std::floor(std::log10(x)));
          return std::abs(whole - std::round(whole)) < 1e-15 * whole;
        }))
      return 5 * std::pow(10, std::floor(std::log10(largest)) - digits);
    // Single precision, in binary or in nine digits.
    if (digits == 8 &&
        all_have([](double x) { return std::abs(x - static_cast<float>(x)) < 6e-9 * x; }))
      return 6e-8 * largest;
  }
  return 5e-14 * largest;
}

} // namespace dpgstar
