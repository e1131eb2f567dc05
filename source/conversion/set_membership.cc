#include "conversion/set_membership.h"

#include <algorithm>

namespace dpgstar {

void SetMembership::Lists::add(int item, int set) {
  if (int &list = list_of[item]; list < 0 || lists.keys()[list][1] != set)
    list = lists.add({list, set}).first;
}

SetMembership::Sets SetMembership::Lists::of(int item) const {
  Sets sets;
  for (int list = item < 0 ? -1 : list_of[item]; list >= 0; list = lists.keys()[list][0])
    sets.push_back(lists.keys()[list][1]);
  std::reverse(sets.begin(), sets.end());
  return sets;
}

SetMembership::SetMembership(const ElementMesh &mesh, bool of_faces)
    : mesh(mesh), of_faces(of_faces), dim(mesh.dim() - (of_faces ? 1 : 0)),
      element_sets(mesh.elements.size()), node_sets(mesh.nodes.size()),
      is_present(mesh.sets.size()), tags(is_present), has_middle_nodes(is_present) {
  std::vector<int> candidates;
  for (int s = 0; s < static_cast<int>(mesh.sets.size()); ++s) {
    tags[s] = mesh.sets[s].tags;
    for (const int e : mesh.sets[s].elements)
      if (mesh.elements[e].type->dim == dim) {
        element_sets.add(elements.add(mesh.key_of<8>(mesh.elements[e])).first, s);
        is_present[s] = true;
      }
    if (!is_present[s] && !mesh.sets[s].nodes.empty())
      candidates.push_back(s);
  }
  if (!candidates.empty())
    add_node_sets(candidates);
}

/// A node set that consists of whole cells is a region. Its faces on the boundary can be named by
/// it, but it does not tag them: many files have a set of all nodes.
void SetMembership::add_node_sets(const std::vector<int> &candidates) {
  std::vector<bool> is_corner(mesh.nodes.size());
  std::vector<bool> is_used(mesh.nodes.size());
  const int cell_dim = dim + (of_faces ? 1 : 0);
  for (const ElementMesh::Element &cell : mesh.elements)
    for (int n = 0; n < cell.type->n_nodes() && cell.type->dim == cell_dim; ++n) {
      is_used[mesh.node_of(cell, n)] = true;
      is_corner[mesh.node_of(cell, n)] = n < cell.type->n_corners;
    }
  for (const int s : candidates)
    for (const int node : mesh.sets[s].nodes) {
      node_sets.add(node, s);
      has_middle_nodes[s] = has_middle_nodes[s] || (is_used[node] && !is_corner[node]);
    }
  Numbering<std::array<int, 2>> covered;
  for (const ElementMesh::Element &cell : mesh.elements)
    for (const int s : cell.type->dim == cell_dim ? sets_of_nodes(cell, ~0U) : Sets())
      for (int corner = 0; corner < cell.type->n_corners; ++corner)
        covered.add({s, mesh.node_of(cell, corner)});
  for (const int s : candidates) {
    const std::vector<int> &nodes = mesh.sets[s].nodes;
    const bool is_region =
        std::any_of(nodes.begin(), nodes.end(), [&](int node) { return is_corner[node]; }) &&
        std::all_of(nodes.begin(), nodes.end(), [&](int node) {
          return !is_corner[node] || covered.find({s, node}) >= 0;
        });
    is_present[s] = of_faces || is_region;
    tags[s] = tags[s] && !is_region;
  }
}

/// A set that has any nodes inside edges must have those too.
SetMembership::Sets SetMembership::sets_of_nodes(const ElementMesh::Element &cell,
                                                 Corners corners) const {
  std::optional<Sets> common;
  for (int n = 0; n < cell.type->n_nodes() && (!common || !common->empty()); ++n) {
    const Corners carrier = cell.type->carriers[n];
    const Corners rest = carrier & (carrier - 1);
    if ((carrier & ~corners) != 0 || (rest & (rest - 1)) != 0)
      continue;
    const Sets here = node_sets.of(mesh.node_of(cell, n));
    Sets &sets = common ? *common : common.emplace(here);
    sets.erase(std::remove_if(sets.begin(), sets.end(),
                              [&](int s) {
                                return (rest == 0 || has_middle_nodes[s]) &&
                                       !std::binary_search(here.begin(), here.end(), s);
                              }),
               sets.end());
  }
  return common.value_or(Sets());
}

int SetMembership::id_of(const ElementMesh::Element &cell, Corners corners) {
  Sets sets = listing(cell, corners);
  for (const int s : sets_of_nodes(cell, corners))
    if (is_present[s])
      sets.insert(std::upper_bound(sets.begin(), sets.end(), s), s);
  return ids.try_emplace(std::move(sets), ids.size()).first->second;
}

bool SetMembership::is_tagged(const Sets &sets) const {
  return std::any_of(sets.begin(), sets.end(), [&](int s) { return tags[s]; });
}

bool SetMembership::has_group_zero() const {
  for (std::size_t s = 0; s < mesh.sets.size(); ++s)
    if (is_present[s] && mesh.sets[s].number == 0)
      return true;
  return false;
}

NamedSets SetMembership::named_sets() const {
  const auto name = mesh.untagged_names.find(dim);
  NamedSets::Set untagged{name == mesh.untagged_names.end() || name->second.empty() ? "untagged"
                                                                                    : name->second,
                          has_group_zero() ? NamedSets::no_number : 0,
                          {}};
  std::vector<std::set<int>> ids_of(mesh.sets.size());
  for (const auto &[sets, id] : ids) {
    for (const int s : sets)
      ids_of[s].insert(id);
    if (!is_tagged(sets))
      untagged.ids.insert(id);
  }
  std::vector<NamedSets::Set> sets(untagged.ids.empty() ? 0 : 1, untagged);
  for (std::size_t s = 0; s < mesh.sets.size(); ++s)
    if (const ElementMesh::Set &set = mesh.sets[s]; is_present[s])
      sets.push_back({set.name.empty() ? std::to_string(set.number) : set.name, set.number,
                      std::move(ids_of[s]), set.is_listed && (tags[s] || !set.tags || !of_faces)});
  return {of_faces ? "boundary" : "region", std::move(sets)};
}

std::vector<int> SetMembership::numbers() const {
  int highest = 0;
  for (std::size_t s = 0; s < mesh.sets.size(); ++s)
    highest = std::max(highest, is_present[s] ? mesh.sets[s].number : 0);
  const bool is_zero_free = !has_group_zero();
  std::vector<int> result(ids.size());
  for (const auto &[sets, id] : ids) {
    std::set<int> given;
    for (const int s : sets)
      if (tags[s] && mesh.sets[s].number != NamedSets::no_number)
        given.insert(mesh.sets[s].number);
    highest = std::min(highest, INT32_MAX - 1);
    result[id] = given.size() == 1                  ? *given.begin()
                 : !is_tagged(sets) && is_zero_free ? 0
                                                    : ++highest;
  }
  return result;
}

} // namespace dpgstar
