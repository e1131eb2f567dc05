#include "formats/node_order.h"

#include "base/text.h"

#include <algorithm>

namespace dpgstar {

NodeOrder::NodeOrder(int dim, const std::vector<std::string> &listings) {
  for (const std::string &listing : listings) {
    const std::vector<std::string> words = split(listing, ' ');
    n_words = static_cast<int>(words.size());
    type = ElementType::of(dim, n_words - std::count(words.begin(), words.end(), "-"));
    std::vector<int> &places = candidates.emplace_back(type->n_nodes());
    for (int place = 0; place < n_words; ++place) {
      Corners carrier = 0;
      for (const char corner : words[place])
        carrier |= corner == '-' ? 0 : 1U << (corner - '0');
      for (int n = 0; n < type->n_nodes(); ++n)
        if (type->carriers[n] == carrier)
          places[n] = place;
    }
  }
}

double NodeOrder::bend(const ElementMesh &mesh, const std::vector<int> &listed,
                       const std::vector<int> &places) const {
  double sum = 0;
  for (int n = type->n_corners; n < type->n_nodes(); ++n) {
    Position offset = Position::Zero();
    double count = 0;
    for (int corner = 0; corner < type->n_corners; ++corner)
      if (((type->carriers[n] >> corner) & 1U) != 0) {
        offset += mesh.nodes[listed[places[corner]]] - mesh.nodes[listed[places[n]]];
        ++count;
      }
    sum += (offset / count).squaredNorm();
  }
  return sum;
}

int NodeOrder::add(ElementMesh &mesh, const std::vector<int> &listed) const {
  const std::vector<int> *best = &candidates.front();
  double least = HUGE_VAL;
  for (const std::vector<int> &places : candidates)
    if (const double bent = candidates.size() > 1 ? bend(mesh, listed, places) : 0; bent < least) {
      least = bent;
      best = &places;
    }
  std::vector<int> nodes = *best;
  for (int &node : nodes)
    node = listed[node];
  return mesh.add_element(*type, nodes);
}

const NodeOrder *corners_first(int dim, std::int64_t n_nodes) {
  static const std::vector<NodeOrder> orders = [] {
    const std::string tetrahedron = "0 1 2 3 01 12 20 03 13 23";
    // Abaqus and VTK have the top's edges before the upright ones, and Exodus II after them.
    const std::string prism = "0 1 2 3 4 5 01 12 20 34 45 53 03 14 25";
    const std::string exodus_prism = "0 1 2 3 4 5 01 12 20 03 14 25 34 45 53";
    const std::string brick = "0 1 2 3 4 5 6 7 01 12 23 30 45 56 67 74 04 15 26 37";
    const std::string exodus_brick = "0 1 2 3 4 5 6 7 01 12 23 30 04 15 26 37 45 56 67 74";
    return std::vector<NodeOrder>{
        {0, {"0"}},
        {1, {"0 1"}},
        {1, {"0 1 01", "0 01 1"}},
        {2, {"0 1 2"}},
        {2, {"0 1 2 3"}},
        {2, {"0 1 2 3 -"}},
        {2, {"0 1 2 01 12 20"}},
        {2, {"0 1 2 01 12 20 -"}},
        {2, {"0 1 2 3 01 12 23 30"}},
        {2, {"0 1 2 3 01 12 23 30 0123"}},
        {3, {"0 1 2 3"}},
        {3, {"0 1 2 3 4 5"}},
        {3, {"0 1 2 3 4 5 6 7"}},
        {3, {"0 1 2 3 4 5 6 7 -"}},
        {3, {tetrahedron}},
        {3, {tetrahedron + " -"}},
        {3, {tetrahedron + " - - - -"}},
        {3, {prism, exodus_prism}},
        {3, {prism + " 0134 1245 0235", exodus_prism + " 0134 1245 0235"}},
        {3, {brick, exodus_brick}},
        {3,
         {brick + " 0347 1256 0145 2367 0123 4567 01234567",
          // VTK's Lagrange hexahedron before its release 9.1.
          "0 1 2 3 4 5 6 7 01 12 23 30 45 56 67 74 04 15 37 26 0347 1256 0145 2367 0123 4567 "
          "01234567",
          brick + " 01234567 0123 4567 0145 1256 2367 0347",
          exodus_brick + " 01234567 0123 4567 0347 1256 0145 2367"}}};
  }();
  for (const NodeOrder &order : orders)
    if (order.n_listed() == n_nodes && order.element_type().dim == dim)
      return &order;
  return nullptr;
}

} // namespace dpgstar
