#include "formats/element_mesh.h"

#include "base/text.h"

#include <dpgstar/base/errors.h>

#include <algorithm>

namespace dpgstar {

std::int64_t within_limit(double count, double limit, const char *what) {
  if (!(count >= 0))
    throw DataError(std::string("the number of ") + what + " is negative.");
  if (count > limit)
    throw DataError((count < 1e15 ? grouped(count) : formatted("%.0e", count)) + " " + what +
                    " are beyond the limit of " + grouped(limit) + ".");
  return static_cast<std::int64_t>(count);
}

int ElementMesh::add_node(const Position &node) {
  if (!(node.array().abs() < 1e100).all())
    throw DataError("a node has a coordinate that is not finite.");
  within_limit(static_cast<double>(nodes.size() + 1), max_mesh_nodes, "nodes");
  nodes.push_back(node);
  return static_cast<int>(nodes.size()) - 1;
}

int ElementMesh::add_element(const ElementType &type, const std::vector<int> &element_nodes) {
  within_limit(static_cast<double>(elements.size() + 1), max_mesh_elements, "elements");
  elements.push_back({&type, connectivity.size()});
  connectivity.insert(connectivity.end(), element_nodes.begin(), element_nodes.end());
  return static_cast<int>(elements.size()) - 1;
}

int ElementMesh::add_side(int element, Corners corners) {
  const Element whole = elements[element];
  std::vector<int> side;
  for (int corner = 0; corner < whole.type->n_corners; ++corner)
    if (((corners >> corner) & 1U) != 0)
      side.push_back(node_of(whole, corner));
  return add_element(*ElementType::of(whole.type->dim - 1, static_cast<std::int64_t>(side.size())),
                     side);
}

ElementMesh::Set &ElementMesh::add_set(Set set) {
  within_limit(static_cast<double>(sets.size() + 1), max_mesh_sets, "sets");
  return sets.emplace_back(std::move(set));
}

void ElementMesh::set_entity(int element, int number) {
  model.entities.resize(std::max<std::size_t>(model.entities.size(), element + 1));
  model.entities[element] = number;
}

void ElementMesh::count_members(double count) {
  n_members += count;
  within_limit(n_members, 1e6 + 100 * static_cast<double>(nodes.size() + elements.size()),
               "members of sets");
}

template <std::size_t size>
NodeKey<size> ElementMesh::key_of(const Element &element, Corners corners) const {
  NodeKey<size> key;
  key.fill(-1);
  std::size_t count = 0;
  for (int corner = 0; corner < element.type->n_corners && count < size; ++corner)
    if (int node = node_of(element, corner);
        ((corners >> corner) & 1U) != 0 && std::find(key.begin(), key.end(), node) == key.end()) {
      for (std::size_t i = 0; i < count; ++i)
        if (key[i] > node)
          std::swap(key[i], node);
      key[count++] = node;
    }
  return key;
}

template NodeKey<4> ElementMesh::key_of(const Element &, Corners) const;
template NodeKey<8> ElementMesh::key_of(const Element &, Corners) const;

int ElementMesh::dim() const {
  int highest = 0;
  for (const Element &element : elements)
    highest = std::max(highest, element.type->dim);
  return highest;
}

void NumberedSets::add(ElementMesh &mesh, int element, int number) {
  mesh.count_members(1);
  members[{mesh.elements[element].type->dim, number}].push_back(element);
  within_limit(static_cast<double>(members.size()), max_mesh_sets, "sets");
}

void NumberedSets::move_into(ElementMesh &mesh,
                             const std::map<std::pair<int, int>, std::string> &names) {
  for (auto &[key, elements] : members)
    mesh.add_set({names.count(key) > 0 ? names.at(key) : "", key.second, std::move(elements)});
  for (const auto &[key, name] : names)
    if (key.second == 0 && members.count(key) == 0)
      mesh.untagged_names[key.first] = name;
  members.clear();
}

} // namespace dpgstar
