#include "shapes/cubic_elements.h"

#include <Eigen/LU>

#include <algorithm>

namespace dpgstar {
namespace {

using Element = ElementMesh::Element;

/// The complete element of order 3 of a shape, with what the bends need of it.
struct CubicType {
  explicit CubicType(const ElementType &shape) {
    for (const int number : {21, 36, 29, 90, 92})
      if (const ElementType *any = ElementType::of(number);
          any->dim == shape.dim && any->n_corners == shape.n_corners)
        type = any;
    const auto is_edge = [&](int a, int b) {
      return a != b &&
             std::count(type->carriers.begin(), type->carriers.end(), 1U << a | 1U << b) > 0;
    };
    for (int a = 0; a < type->n_corners; ++a)
      for (int b = 0; b < type->n_corners; ++b)
        if (is_edge(a, b)) {
          Edge &edge = edges.emplace_back(Edge{a, b, {a, b}});
          for (int c = 0; c < type->n_corners; ++c)
            if (is_edge(a, c) && is_edge(b, c))
              edge.simplex.push_back(c);
        }
    for (const Position &node : type->nodes) {
      at_nodes.push_back(type->corner_weights_at(node));
      const Position inside = 0.99 * node + 0.01 * type->centre_of((1U << type->n_corners) - 1);
      for (int axis = -1; axis < type->dim; ++axis)
        at_stencils.push_back(type->corner_weights_at(
            axis < 0 ? inside : Position(inside + 1e-4 * Position::Unit(axis))));
    }
  }

  /// Each is there in both directions.
  struct Edge {
    int from;
    int to;
    /// The corners of the factor of the element that it lies in.
    std::vector<int> simplex;
  };

  const ElementType *type = nullptr;
  std::vector<Edge> edges;
  /// The weights of the corners: at the nodes, and at a point near each, followed by a step along
  /// each axis.
  std::vector<DenseVector> at_nodes;
  std::vector<DenseVector> at_stencils;
};

struct BentElement {
  BentElement(const ElementMesh &mesh, const Element &element, const CubicType &cubic,
              const EdgeBends &bends)
      : corners(3, element.type->n_corners) {
    for (int c = 0; c < corners.cols(); ++c)
      corners.col(c) = mesh.position_of(element, c) - mesh.position_of(element, 0);
    for (const CubicType::Edge &edge : cubic.edges)
      if (const auto bend =
              bends.find({mesh.node_of(element, edge.from), mesh.node_of(element, edge.to)});
          bend != bends.end())
        edges.emplace_back(&edge, *bend);
  }

  /// A bend fades linearly across the other factors. On a face it depends only on that face.
  Position offset_at(const DenseVector &weights) const {
    Position offset = corners.lazyProduct(weights);
    for (const auto &[edge, bend] : edges)
      if (const double fade = weights(edge->simplex).sum(); fade > 1e-12) {
        const double from = weights[edge->from] / fade;
        const double to = weights[edge->to] / fade;
        offset += fade * from * to * (bend.second.even + (from - to) * bend.second.odd);
      }
    return offset;
  }

  bool is_tangled(const CubicType &cubic) const {
    const int dim = cubic.type->dim;
    for (auto at = cubic.at_stencils.begin(); at != cubic.at_stencils.end(); at += dim + 1) {
      Eigen::Matrix3d bent = Eigen::Matrix3d::Identity();
      Eigen::Matrix3d straight = bent;
      for (int axis = 0; axis < dim; ++axis) {
        bent.col(axis) = offset_at(at[1 + axis]) - offset_at(*at);
        straight.col(axis) = corners.lazyProduct(at[1 + axis] - *at);
      }
      if (!(bent.determinant() / straight.determinant() > 2e-3))
        return true;
    }
    return false;
  }

  Positions corners;
  std::vector<std::pair<const CubicType::Edge *, EdgeBends::value_type>> edges;
};

} // namespace

ElementMesh with_bends(ElementMesh mesh, EdgeBends bends) {
  std::vector<bool> is_end(mesh.nodes.size());
  for (const auto &[ends, bend] : bends)
    is_end[ends[0]] = is_end[ends[1]] = true;
  std::map<const ElementType *, CubicType> types;
  std::vector<std::pair<Element *, const CubicType *>> cells;
  const int dim = mesh.dim();
  for (Element &element : mesh.elements)
    if (const int *first = &mesh.connectivity[element.first];
        element.type->dim == dim && std::count_if(first, first + element.type->n_corners,
                                                  [&](int node) { return is_end[node]; }) > 1)
      cells.emplace_back(&element, &types.try_emplace(element.type, *element.type).first->second);

  for (std::size_t before = 0; before != bends.size();) {
    before = bends.size();
    for (const auto &[element, cubic] : cells)
      if (const BentElement bent(mesh, *element, *cubic, bends); bent.is_tangled(*cubic))
        for (const auto &[edge, bend] : bent.edges)
          bends.erase(bend.first);
  }

  for (const auto &[element, cubic] : cells) {
    const BentElement bent(mesh, *element, *cubic, bends);
    if (bent.edges.empty())
      continue;
    const Position origin = mesh.position_of(*element, 0);
    const std::size_t first = mesh.connectivity.size();
    for (int n = 0; n < cubic->type->n_nodes(); ++n)
      mesh.connectivity.push_back(n < cubic->type->n_corners
                                      ? mesh.node_of(*element, n)
                                      : mesh.add_node(origin + bent.offset_at(cubic->at_nodes[n])));
    *element = {cubic->type, first};
  }
  return mesh;
}

} // namespace dpgstar
