#pragma once

#include "formats/element_mesh.h"

#include <Eigen/Geometry>

#include <functional>

namespace dpgstar {

inline double angle_between(const Position &a, const Position &b) {
  return std::atan2(a.cross(b).norm(), a.dot(b));
}

/// From the line through a and b.
inline double distance_from_line(const Position &point, const Position &a, const Position &b) {
  const Position along = (b - a).normalized();
  const Position offset = point - a;
  return (offset - offset.dot(along) * along).norm();
}

constexpr double degrees(double angle) {
  return angle * M_PI / 180;
}

/// A side of an element that is on the boundary, or between two regions.
struct BorderSide {
  int element;
  Corners corners;
  /// -1 on the boundary, and else a number for the two regions.
  int interface;
  /// The same for the sides that are in the same sets of the file.
  int sets;
  /// Of an interface, whose normals must all point into one of its regions.
  bool points_inwards;
};

/// Such a side, with its place among the others.
struct Facet {
  /// To another of the same interface. In 2D the two ends are one node.
  struct Link {
    int facet;
    std::array<int, 2> ends;
    /// Between the two normals.
    double angle;
    /// Whether the rounding of the coordinates explains that.
    bool is_flat;
  };

  /// The ends of what it shares with the neighbour after its corner i.
  std::array<int, 2> ridge(int i) const {
    return {nodes[i], nodes[n_corners == 2 ? i : (i + 1) % n_corners]};
  }
  bool has_middle_nodes() const { return static_cast<int>(nodes.size()) > n_corners; }

  BorderSide side;
  /// The corners in their order around it, and then the middle nodes if the file has curved sides.
  std::vector<int> nodes;
  int n_corners = 0;
  /// Of the curve or surface of the mesher's model, or 0 if the file does not say.
  int entity = 0;
  Position centre;
  Position normal;
  /// Its longest edge.
  double size = 0;
  /// Whether all its nodes are on one line in 2D, or in one plane in 3D.
  bool is_plane = true;
  std::vector<Link> links;
};

/// The boundary of a file's mesh, and the interfaces between its regions.
struct Border {
  /// `rounding` is how far the file's digits may have moved a node.
  Border(const ElementMesh &mesh, const std::vector<BorderSide> &sides, double rounding);

  using Joins = std::function<bool(const Facet &, const Facet::Link &)>;
  /// The lists into which those links join the facets that `takes` accepts.
  std::vector<std::vector<int>> patches(const std::function<bool(int)> &takes,
                                        const Joins &joins) const;
  /// The facets nearest to some, by such links, until they have so many nodes.
  std::vector<int> around(const std::vector<int> &start, std::size_t n_nodes,
                          const Joins &joins) const;
  /// Each once, in ascending order.
  std::vector<int> nodes_of(const std::vector<int> &patch) const;
  const Position &at(int node) const { return mesh.nodes[node]; }

  /// Whether the file says that the two lie on one entity, or on two.
  bool share_entity(const Facet &facet, const Facet::Link &link) const {
    return facet.entity != 0 && facet.entity == facets[link.facet].entity;
  }
  bool is_seam(const Facet &facet, const Facet::Link &link) const {
    return facet.entity != 0 && facets[link.facet].entity != 0 && !share_entity(facet, link);
  }
  /// Whether a mesher has made it from one curve or surface, whose corners it knew.
  bool is_modelled(const Facet &facet) const {
    return facet.entity != 0 && mesh.model.is_from_mesher;
  }

  const ElementMesh &mesh;
  int dim;
  std::vector<Facet> facets;
  /// The diagonal of the bounding box.
  double extent = 0;
  /// A node that is no further from a surface lies on it.
  double tolerance = 0;
};

/// By the digits that its coordinates have, how far a node of this mesh may be from its true place.
double rounding_of(const ElementMesh &mesh);

} // namespace dpgstar
