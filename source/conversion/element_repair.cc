#include "conversion/element_repair.h"

#include "base/text.h"

#include <dpgstar/base/errors.h>

#include <Eigen/Geometry>

#include <algorithm>

namespace dpgstar {
namespace {

using Element = ElementMesh::Element;

/// The different corner nodes, in the order of the type that has that many. Empty for none.
std::vector<int> true_corners(const ElementMesh &mesh, const Element &element, std::size_t count) {
  std::vector<int> corners;
  for (int corner = 0; corner < element.type->n_corners; ++corner)
    if (const int node = mesh.node_of(element, corner);
        std::count(corners.begin(), corners.end(), node) == 0)
      corners.push_back(node);
  if (count == static_cast<std::size_t>(element.type->dim) + 1)
    return element.type->dim == 2 && (mesh.node_of(element, 0) == mesh.node_of(element, 2) ||
                                      mesh.node_of(element, 1) == mesh.node_of(element, 3))
               ? std::vector<int>()
               : corners;
  // A prism has two opposite faces that lose the same edge.
  using Face = std::array<int, 4>;
  for (const auto &[bottom, top] : {std::pair(Face{0, 1, 2, 3}, Face{4, 5, 6, 7}),
                                    {{0, 1, 5, 4}, {3, 2, 6, 7}},
                                    {{0, 3, 7, 4}, {1, 2, 6, 5}}})
    for (int lost = 0; lost < 4 && count == 6; ++lost) {
      corners.clear();
      for (const Face &face : {bottom, top})
        for (int i = 1; i < 4 && mesh.node_of(element, face[lost]) ==
                                     mesh.node_of(element, face[(lost + 1) % 4]);
             ++i)
          corners.push_back(mesh.node_of(element, face[(lost + i) % 4]));
      if (corners.size() == 6)
        return corners;
    }
  return {};
}

} // namespace

void reduce_collapsed(ElementMesh &mesh) {
  for (Element &element : mesh.elements) {
    const ElementType &old = *element.type;
    const NodeKey<8> key = mesh.key_of<8>(element);
    if (old.dim < 2 || old.order > 2 || key[old.n_corners - 1] >= 0)
      continue;
    const std::size_t count = std::find(key.begin(), key.end(), -1) - key.begin();
    std::vector<int> nodes = true_corners(mesh, element, count);
    const std::size_t n_edges = count == 6 ? 9 : count * (count - 1) / 2;
    if (nodes.empty())
      continue;
    const ElementType &type =
        *ElementType::of(old.dim, static_cast<std::int64_t>(count + (old.order - 1) * n_edges));
    for (int n = type.n_corners; n < type.n_nodes(); ++n) {
      std::vector<int> ends;
      for (int corner = 0; corner < type.n_corners; ++corner)
        if (((type.carriers[n] >> corner) & 1U) != 0)
          ends.push_back(nodes[corner]);
      const NodeKey<4> edge{std::min(ends[0], ends[1]), std::max(ends[0], ends[1]), -1, -1};
      for (int m = old.n_corners; m < old.n_nodes() && static_cast<int>(nodes.size()) == n; ++m)
        if (mesh.key_of<4>(element, old.carriers[m]) == edge)
          nodes.push_back(mesh.node_of(element, m));
    }
    if (static_cast<int>(nodes.size()) == type.n_nodes()) {
      std::copy(nodes.begin(), nodes.end(), &mesh.connectivity[element.first]);
      element.type = &type;
    }
  }
}

void settle_middle_nodes(ElementMesh &mesh) {
  std::vector<bool> is_corner(mesh.nodes.size());
  for (const Element &element : mesh.elements)
    for (int n = 0; n < element.type->n_corners && element.type->dim > 1; ++n)
      is_corner[mesh.node_of(element, n)] = true;
  for (const Element &line : mesh.elements)
    if (int *nodes = &mesh.connectivity[line.first];
        line.type->dim == 1 && line.type->order == 2 && is_corner[nodes[2]] && !is_corner[nodes[1]])
      std::swap(nodes[1], nodes[2]);
}

void note_loose_faces(ElementMesh &mesh) {
  const int dim = mesh.dim();
  std::vector<bool> is_in_cell(mesh.nodes.size());
  for (const Element &element : mesh.elements)
    for (int n = 0; n < element.type->n_nodes() && element.type->dim == dim; ++n)
      is_in_cell[mesh.node_of(element, n)] = true;
  for (const Element &element : mesh.elements)
    for (int n = 0; n < element.type->n_corners && element.type->dim == dim - 1; ++n)
      if (!is_in_cell[mesh.node_of(element, n)]) {
        mesh.notes.push_back(std::string(dim == 3 ? "shells" : "lines") +
                             " that are no faces of cells are left out, as at " +
                             point_text(mesh.position_of(element, n), 3) + ".");
        return;
      }
}

void flatten(ElementMesh &mesh) {
  std::vector<int> nodes;
  Eigen::AlignedBox3d box;
  Position normal = Position::Zero();
  for (const Element &cell : mesh.elements)
    if (cell.type->dim == 2) {
      for (int n = 0; n < cell.type->n_nodes(); ++n)
        box.extend(mesh.nodes[nodes.emplace_back(mesh.node_of(cell, n))]);
      const Position area = (mesh.position_of(cell, 1) - mesh.position_of(cell, 0))
                                .cross(mesh.position_of(cell, 2) - mesh.position_of(cell, 0));
      normal += area.dot(normal) < 0 ? -area : area;
    }
  normal.normalize();
  const double tolerance = 1e-6 * box.diagonal().norm();
  // Some writers give only six digits.
  for (const int node : nodes)
    if (std::abs((mesh.nodes[node] - mesh.nodes[nodes[0]]).dot(normal)) > 10 * tolerance)
      throw DataError("this 2D mesh is not flat: the node at " + point_text(mesh.nodes[node], 3) +
                      " is off its plane. If it is the surface of a solid, mesh the volume.");

  Position first = Position::Unit(box.sizes().x() <= tolerance ? 1 : 0);
  Position second = Position::Unit(box.sizes().z() <= tolerance ? 1 : 2);
  if (box.sizes().minCoeff() > tolerance) {
    first = (first - first.dot(normal) * normal).normalized();
    second = (normal.z() < 0 ? -normal : normal).cross(first);
  }
  for (Position &node : mesh.nodes)
    node = Position(node.dot(first), node.dot(second), 0);
  if (box.sizes().z() > tolerance)
    mesh.notes.push_back(
        "the mesh is not in a plane z = constant. Here x runs along its direction " +
        point_text(first.array() + 0.0, 3) + ", and y along " +
        point_text(second.array() + 0.0, 3) + ".");
}

} // namespace dpgstar
