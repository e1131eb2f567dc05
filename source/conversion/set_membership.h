#pragma once

#include "base/numbering.h"
#include "formats/element_mesh.h"

#include <dpgstar/base/named_sets.h>

namespace dpgstar {

/// Finds the sets of a file that hold a cell or a face, and gives each combination of them an id.
class SetMembership {
public:
  /// For the cells of a mesh, or for its faces.
  SetMembership(const ElementMesh &mesh, bool of_faces);

  /// Of a cell, or of its face with these corners. Ids come in the order of the calls.
  int id_of(const ElementMesh::Element &cell, Corners corners = ~0U);

  /// The indices of the sets that list this face as an element. Node sets do not count: they
  /// would also hold the faces that merely join two of their nodes.
  std::vector<int> listing(const ElementMesh::Element &cell, Corners corners) const {
    return element_sets.of(elements.find(mesh.key_of<8>(cell, corners)));
  }

  /// With `untagged` for the ids that no set tags, so every id is in some set.
  NamedSets named_sets() const;
  /// By id: its set's number, 0 for none, and else a number above all those.
  std::vector<int> numbers() const;

private:
  /// The indices of some sets, in ascending order.
  using Sets = std::vector<int>;

  /// Lists of sets that grow by one set at a time, and share their beginnings.
  class Lists {
  public:
    explicit Lists(std::size_t n_items) : list_of(n_items, -1) {}
    void add(int item, int set);
    Sets of(int item) const;

  private:
    std::vector<int> list_of;
    /// Each list is an earlier one, and a set.
    Numbering<std::array<int, 2>> lists;
  };

  void add_node_sets(const std::vector<int> &candidates);
  Sets sets_of_nodes(const ElementMesh::Element &cell, Corners corners) const;
  bool is_tagged(const Sets &sets) const;
  bool has_group_zero() const;

  const ElementMesh &mesh;
  bool of_faces;
  int dim;
  /// The elements of that dimension that are in some set. A file may repeat one.
  Numbering<NodeKey<8>> elements;
  Lists element_sets;
  Lists node_sets;
  /// By set.
  std::vector<bool> is_present;
  std::vector<bool> tags;
  std::vector<bool> has_middle_nodes;
  std::map<Sets, int> ids;
};

} // namespace dpgstar
