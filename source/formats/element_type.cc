#include "formats/element_type.h"

#include <bitset>
#include <cmath>
#include <map>

namespace dpgstar {
namespace {

using Lists = std::vector<std::vector<int>>;
using Points = std::vector<Position>;

/// Gmsh numbers the nodes along the edges, then inside the faces, each from its first corner.
struct Shape {
  std::vector<int> factors;
  Points corners;
  Lists edges;
  Lists faces;
  Lists sides;
};

const Shape &shape_of(int dim, std::size_t n_corners) {
  static const Lists triangle{{0, 1}, {1, 2}, {2, 0}};
  static const Lists quadrilateral{{0, 1}, {1, 2}, {2, 3}, {3, 0}};
  // clang-format off
  static const std::map<std::pair<int, std::size_t>, Shape> shapes{
      {{0, 1}, {{}, {{0, 0, 0}}, {}, {}, {}}},
      {{1, 2}, {{1}, {{0, 0, 0}, {1, 0, 0}}, {{0, 1}}, {}, {{0}, {1}}}},
      {{2, 3}, {{2}, {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, triangle, {}, triangle}},
      {{2, 4}, {{1, 1}, {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}}, quadrilateral, {}, quadrilateral}},
      {{3, 4}, {{3}, {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
                {{0, 1}, {1, 2}, {2, 0}, {3, 0}, {3, 2}, {3, 1}},
                {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {3, 1, 2}},
                {{0, 1, 2}, {0, 1, 3}, {0, 2, 3}, {1, 2, 3}}}},
      {{3, 6}, {{2, 1}, {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}},
                {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 4}, {2, 5}, {3, 4}, {3, 5}, {4, 5}},
                {{0, 2, 1}, {3, 4, 5}, {0, 1, 4, 3}, {0, 3, 5, 2}, {1, 2, 5, 4}},
                {{0, 1, 2}, {3, 4, 5}, {0, 1, 3, 4}, {1, 2, 4, 5}, {0, 2, 3, 5}}}},
      {{3, 8}, {{1, 1, 1},
                {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}},
                {{0, 1}, {0, 3}, {0, 4}, {1, 2}, {1, 5}, {2, 3}, {2, 6}, {3, 7}, {4, 5}, {4, 7}, {5, 6}, {6, 7}},
                {{0, 3, 2, 1}, {0, 1, 5, 4}, {0, 4, 7, 3}, {1, 2, 6, 5}, {2, 3, 7, 6}, {4, 5, 6, 7}},
                {{0, 1, 2, 3}, {4, 5, 6, 7}, {0, 1, 4, 5}, {2, 3, 6, 7}, {0, 3, 4, 7}, {1, 2, 5, 6}}}}};
  // clang-format on
  return shapes.at({dim, n_corners});
}

void add_inner_nodes(int dim, const Points &corners, int order, Points &nodes);

void add_nodes(int dim, const Points &corners, int order, bool is_complete, Points &nodes) {
  if (order <= 0) {
    nodes.insert(nodes.end(), order == 0 ? 1 : 0, corners[0]);
    return;
  }
  const Shape &shape = shape_of(dim, corners.size());
  nodes.insert(nodes.end(), corners.begin(), corners.end());
  for (const std::vector<int> &edge : shape.edges)
    for (int i = 1; i < order; ++i)
      nodes.emplace_back(((order - i) * corners[edge[0]] + i * corners[edge[1]]) / order);
  if (!is_complete || dim < 2)
    return;
  for (const std::vector<int> &face : shape.faces) {
    Points around;
    for (const int corner : face)
      around.push_back(corners[corner]);
    add_inner_nodes(2, around, order, nodes);
  }
  add_inner_nodes(dim, corners, order, nodes);
}

/// The inner nodes are those of a smaller element of the same shape.
void add_inner_nodes(int dim, const Points &corners, int order, Points &nodes) {
  const Shape &shape = shape_of(dim, corners.size());
  Points inner = corners;
  for (const std::vector<int> &edge : shape.edges) {
    const Position step = (corners[edge[1]] - corners[edge[0]]) / order;
    inner[edge[0]] += step;
    inner[edge[1]] -= step;
  }
  if (shape.factors.front() == shape.factors.back())
    return add_nodes(dim, inner, order - shape.factors[0] - 1, true, nodes);
  Points bottom;
  add_nodes(2, {inner[0], inner[1], inner[2]}, order - 3, true, bottom);
  for (const Position &foot : bottom)
    add_nodes(1, {foot, foot + inner[3] - inner[0]}, order - 2, true, nodes);
}

/// The barycentric coordinates in each factor, one after the other. The rest is zero.
using Barycentric = Eigen::Array<double, 6, 1>;

Barycentric barycentric(const std::vector<int> &factors, const Position &point) {
  Barycentric result = Barycentric::Zero();
  int axis = 0;
  int at = 0;
  for (const int factor : factors) {
    double &rest = result[at++] = 1;
    for (int i = 0; i < factor; ++i) {
      rest -= point[axis];
      result[at++] = point[axis++];
    }
  }
  return result;
}

/// Silvester's form of the Lagrange polynomial of a node, among equally spaced ones.
double lagrange_weight(const Barycentric &node, const Barycentric &point, int order) {
  double weight = 1;
  for (int i = 0; i < node.size(); ++i)
    for (int m = 0, steps = static_cast<int>(std::lround(order * node[i])); m < steps; ++m)
      weight *= (order * point[i] - m) / (steps - m);
  return weight;
}

/// The Lagrange polynomial along a node's edge, which fades away from the edge. On a face it
/// depends only on that face, so neighbours agree.
double edge_weight(const Barycentric &node, const Barycentric &point, int order) {
  double weight = 1;
  double along = 0;
  double node_along = 0;
  double sign = 1;
  for (int i = 0; i < node.size(); ++i)
    if (node[i] > 1e-9) {
      weight *= point[i] / node[i];
      if (node[i] < 1 - 1e-9) {
        along += sign * point[i];
        node_along += sign * node[i];
        sign = -sign;
      }
    }
  for (int m = 1; m < order; ++m)
    if (const double other = 2.0 * m / order - 1; std::abs(other - node_along) > 1e-9)
      weight *= (along - other) / (node_along - other);
  return weight;
}

ElementType make_type(int dim, int n_corners, int order, bool is_complete) {
  const Shape &shape = shape_of(dim, n_corners);
  ElementType type{dim, order, n_corners, {}, {}, {}, shape.factors, is_complete};
  add_nodes(dim, shape.corners, order, is_complete, type.nodes);
  for (const Position &node : type.nodes) {
    const DenseVector weights = type.corner_weights_at(node);
    Corners &carrier = type.carriers.emplace_back(0);
    for (int corner = 0; corner < n_corners; ++corner)
      carrier |= weights[corner] > 1e-9 ? 1U << corner : 0;
  }
  for (const std::vector<int> &side : shape.sides) {
    Corners &corners = type.sides.emplace_back(0);
    for (const int corner : side)
      corners |= 1U << corner;
  }
  return type;
}

const std::map<int, ElementType> &all_types() {
  struct Family {
    int dim;
    int n_corners;
    /// Gmsh's numbers for the orders 1 to 5.
    std::vector<int> complete;
    std::vector<int> incomplete;
  };
  static const std::map<int, ElementType> types = [] {
    std::map<int, ElementType> made;
    for (const Family &family : {Family{0, 1, {15}, {}},
                                 {1, 2, {1, 8, 26, 27, 28}, {}},
                                 {2, 3, {2, 9, 21, 23, 25}, {2, 9, 20, 22, 24}},
                                 {2, 4, {3, 10, 36, 37, 38}, {3, 16, 39, 40, 41}},
                                 {3, 4, {4, 11, 29, 30, 31}, {4, 11, 137, 32, 33}},
                                 {3, 6, {6, 13, 90, 91, 106}, {6, 18, 111, 112, 113}},
                                 {3, 8, {5, 12, 92, 93, 94}, {5, 17, 99, 100, 101}}})
      for (const bool is_complete : {true, false}) {
        int order = 0;
        for (const int number : is_complete ? family.complete : family.incomplete)
          made.emplace(number, make_type(family.dim, family.n_corners, ++order, is_complete));
      }
    return made;
  }();
  return types;
}

} // namespace

const ElementType *ElementType::of(int gmsh_type) {
  const auto found = all_types().find(gmsh_type);
  return found == all_types().end() ? nullptr : &found->second;
}

const ElementType *ElementType::of(int dim, std::int64_t n_nodes) {
  for (const auto &[number, type] : all_types())
    if (type.dim == dim && type.order <= 2 && type.n_nodes() == n_nodes)
      return &type;
  return nullptr;
}

Position ElementType::centre_of(Corners corners) const {
  Position sum = Position::Zero();
  for (int corner = 0; corner < n_corners; ++corner)
    if (((corners >> corner) & 1U) != 0)
      sum += nodes[corner];
  return sum / static_cast<double>(std::bitset<8>(corners).count());
}

DenseVector ElementType::corner_weights_at(const Position &reference) const {
  const Barycentric point = barycentric(factors, reference);
  DenseVector weights(n_corners);
  for (int corner = 0; corner < n_corners; ++corner)
    weights[corner] = lagrange_weight(barycentric(factors, nodes[corner]), point, 1);
  return weights;
}

DenseVector ElementType::weights_at(const Position &reference) const {
  const Barycentric point = barycentric(factors, reference);
  DenseVector weights(n_nodes());
  if (!is_complete)
    weights.head(n_corners) = corner_weights_at(reference);
  for (int n = is_complete ? 0 : n_corners; n < n_nodes(); ++n) {
    weights[n] =
        (is_complete ? lagrange_weight : edge_weight)(barycentric(factors, nodes[n]), point, order);
    if (!is_complete)
      weights.head(n_corners) -= weights[n] * corner_weights_at(nodes[n]);
  }
  return weights;
}

} // namespace dpgstar
