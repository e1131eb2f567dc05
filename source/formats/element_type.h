#pragma once

#include <dpgstar/base/types.h>

#include <vector>

namespace dpgstar {

/// Some corners of an element, a bit for each.
using Corners = unsigned;

/// A kind of element, with its nodes in Gmsh's order.
struct ElementType {
  /// Null for a type that we cannot use.
  static const ElementType *of(int gmsh_type);
  /// The one of order 1 or 2 with that many nodes, or null.
  static const ElementType *of(int dim, std::int64_t n_nodes);

  int dim;
  int order;
  int n_corners;
  /// On the reference element. The corners come first.
  std::vector<Position> nodes;
  /// For each node, the corners of the vertex, edge, face or volume that it lies inside.
  std::vector<Corners> carriers;
  std::vector<Corners> sides;
  /// The element is a product of simplices of these dimensions: {2, 1} is a prism.
  std::vector<int> factors;
  /// Otherwise it has nodes only on its edges.
  bool is_complete;

  int n_nodes() const { return static_cast<int>(nodes.size()); }
  bool is_box() const { return n_corners == 1 << dim; }
  Position centre_of(Corners corners) const;
  /// The element's map at a point is the mean of its nodes with these weights.
  DenseVector weights_at(const Position &reference) const;
  /// The same for the straight element with these corners.
  DenseVector corner_weights_at(const Position &reference) const;
};

} // namespace dpgstar
