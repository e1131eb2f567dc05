#pragma once

#include "formats/element_mesh.h"

namespace dpgstar {

/// The order in which a format lists the nodes of an element.
class NodeOrder {
public:
  /// A listing has a word per node: the corners that it lies between, as in "0 01 1 12 2 20", or
  /// "-" for a node that we drop. Where writers differ, give each one's listing. An element then
  /// takes the one that bends it least.
  NodeOrder(int dim, const std::vector<std::string> &listings);

  int n_listed() const { return n_words; }
  const ElementType &element_type() const { return *type; }
  /// Adds an element from its nodes as listed, and returns its index.
  int add(ElementMesh &mesh, const std::vector<int> &listed) const;

private:
  double bend(const ElementMesh &mesh, const std::vector<int> &listed,
              const std::vector<int> &places) const;

  const ElementType *type = nullptr;
  int n_words = 0;
  /// For each listing: where it has each of the type's nodes.
  std::vector<std::vector<int>> candidates;
};

/// The order of Abaqus, VTK or Exodus II for that many nodes, or null. These all begin with the
/// corners, and converters often carry one's order into another's file.
const NodeOrder *corners_first(int dim, std::int64_t n_nodes);

} // namespace dpgstar
