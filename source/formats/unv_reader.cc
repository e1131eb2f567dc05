// The universal file of I-DEAS, as Salome, Gmsh and NX write it.

#include "base/numbering.h"
#include "base/text.h"
#include "formats/cursor.h"
#include "formats/mesh_format.h"
#include "formats/node_order.h"

namespace dpgstar {
namespace {

/// The nodes go round the bottom, then the upright edges, and then round the top.
const NodeOrder *unv_order(int dim, int n_nodes) {
  static const std::vector<NodeOrder> orders{
      {2, {"0 01 1 12 2 20"}},
      {2, {"0 01 1 12 2 20 -"}},
      {2, {"0 01 1 12 2 23 3 30"}},
      {2, {"0 01 1 12 2 23 3 30 0123"}},
      {3, {"0 01 1 12 2 20 03 13 23 3"}},
      {3, {"0 01 1 12 2 20 03 14 25 3 34 4 45 5 53"}},
      {3, {"0 01 1 12 2 23 3 30 04 15 26 37 4 45 5 56 6 67 7 74"}}};
  for (const NodeOrder &order : orders)
    if (order.element_type().dim == dim && order.n_listed() == n_nodes)
      return &order;
  const NodeOrder *plain = corners_first(dim, n_nodes);
  return plain != nullptr && (dim == 1 || plain->element_type().n_corners == n_nodes) ? plain
                                                                                      : nullptr;
}

class UnvReader {
public:
  explicit UnvReader(std::string_view text) : in(text) {}

  ElementMesh read() {
    in.with_place([&] {
      while (!in.at_end())
        dataset();
      if (mesh.elements.empty())
        throw DataError("the file has no elements. It is truncated, or was saved before meshing.");
    });
    mesh.grid_in_order = {{1, 0, 2, 3}, {6, 7, 5, 4, 2, 3, 1, 0}, true};
    return std::move(mesh);
  }

private:
  using Label = std::int64_t;

  void dataset() {
    if (in.peek()[0] == '#') {
      in.word();
      in.rest_of_line();
      return;
    }
    if (const std::string_view word = in.word(); word != "-1")
      in.at_end() ? Cursor::refuse_end()
                  : throw DataError("expected the -1 that opens a dataset, but found " +
                                    in_quotes(word) + ".");
    const auto number = in.text<int>();
    in.section = "dataset " + std::to_string(number);
    in.rest_of_line();
    if (number == 164)
      units();
    while (in.peek() != "-1")
      if (number == 2411 || number == 781 || number == 15)
        node();
      else if (number == 2412 || number == 780)
        element(number == 780);
      else if (number == 2435 || number == 2452 || number == 2467 || number == 2477)
        group(4);
      else if (number == 2417 || number == 2429 || number == 2430 || number == 2432)
        group(2);
      else
        skip_dataset();
    in.word();
    in.section.clear();
  }

  /// Goes to the line that has only -1.
  void skip_dataset() {
    for (std::size_t start = in.at; in.n_left() > 0; start = in.at)
      if (in.rest_of_line() == "-1") {
        in.at = start;
        return;
      }
    Cursor::refuse_end();
  }

  void units() {
    const std::size_t start = in.at;
    in.rest_of_line();
    if (const double per_metre = to_real(in.peek()).value_or(1); per_metre > 0 && per_metre != 1)
      mesh.notes.push_back("the file says that its unit of length is " +
                           formatted("%g", 1 / per_metre) +
                           " m. Only Mesh/Scale changes its coordinates.");
    in.at = start;
  }

  void skip_integers(int count) {
    for (; count > 0; --count)
      in.text<Label>();
  }

  void node() {
    const auto label = in.text<Label>();
    skip_integers(3);
    Position position;
    for (double &coordinate : position)
      coordinate = in.text<double>();
    mesh.add_node(position);
    if (!node_labels.add(label).second)
      throw DataError("node " + std::to_string(label) + " is defined twice.");
  }

  void element(bool is_old) {
    const auto label = in.text<Label>();
    const auto kind = in.text<int>();
    const auto property = in.text<int>();
    const auto material = in.text<int>();
    skip_integers(is_old ? 3 : 1);
    const auto n_nodes = in.text<int>();
    const int dim = kind < 40 ? 1 : kind < 100 ? 2 : 3;
    skip_integers(dim > 1 ? 0 : is_old ? 5 : 3); // A beam's orientation and sections.
    // Rigid links, springs, gaps and masses.
    if ((kind > 120 && kind < 200) || (dim == 1 && n_nodes > 3))
      return skip_integers(n_nodes);
    const NodeOrder *order = kind < 120 ? unv_order(dim, n_nodes) : nullptr;
    // Gmsh gives an element that UNV lacks the number of the linear one, and its own order.
    const ElementType *of_gmsh = ElementType::of(dim, n_nodes);
    const int n_corners = kind == 111   ? 4
                          : kind == 112 ? 6
                          : kind == 115 ? 8
                          : kind == 91  ? 3
                          : kind == 94  ? 4
                                        : 0;
    if (n_corners > 0 && n_nodes > n_corners)
      order = nullptr;
    if (order == nullptr && (of_gmsh == nullptr || of_gmsh->n_corners != n_corners))
      throw DataError("elements of type " + std::to_string(kind) + " with " +
                      std::to_string(n_nodes) +
                      " nodes cannot be used. Mesh without pyramids, and in order 1 or 2.");
    listed.resize(n_nodes);
    for (int &node : listed) {
      const auto number = in.text<Label>();
      node = node_labels.find(number);
      if (node < 0)
        in.at_end() ? Cursor::refuse_end()
                    : throw DataError("element " + std::to_string(label) + " has the node " +
                                      std::to_string(number) + ", which is not defined.");
    }
    const int index =
        order != nullptr ? order->add(mesh, listed) : mesh.add_element(*of_gmsh, listed);
    // Gmsh gives no material, and its entity in the place of the property.
    if (material == 0 && !is_old) {
      mesh.model.is_from_mesher = true;
      mesh.set_entity(index, property);
    }
    if (element_labels.add(label).second)
      element_of_label.push_back(index);
    else
      element_of_label[element_labels.find(label)] = index;
  }

  void group(int n_fields) {
    const auto number = in.text<int>();
    skip_integers(6);
    const std::int64_t count = within_limit(in.text<int>(), max_mesh_nodes, "members");
    in.rest_of_line();
    const std::string name(in.rest_of_line());
    // A name that is a number is the set's number, as deal.II has it.
    const Label named = to_integer(Cursor(name).peek()).value_or(-1);
    const bool is_numbered = named >= 0 && named < INT32_MAX;
    ElementMesh::Set &set = mesh.add_set({name, is_numbered  ? static_cast<int>(named)
                                                : number > 0 ? number
                                                             : -1});
    for (std::int64_t n = 0; n < count; ++n) {
      const auto kind = in.text<int>();
      const auto label = in.text<Label>();
      skip_integers(n_fields - 2);
      if (const int node = node_labels.find(label); kind == 7 && node >= 0)
        set.nodes.push_back(node);
      if (const int element = element_labels.find(label); kind == 8 && element >= 0)
        set.elements.push_back(element_of_label[element]);
    }
  }

  Cursor in;
  ElementMesh mesh;
  Numbering<Label> node_labels;
  Numbering<Label> element_labels;
  std::vector<int> element_of_label;
  std::vector<int> listed;
};

bool is_unv(const MeshFile &file) {
  Cursor in(file.head);
  while (!in.at_end() && in.peek()[0] == '#') {
    in.word();
    in.rest_of_line();
  }
  return in.peek() == "-1";
}

const bool reads_unv = add_mesh_format(
    {"a UNV mesh, which begins with -1", {".unv"}, is_unv, [](const MeshFile &file) {
       return UnvReader(decode_text(file.bytes)).read();
     }});

} // namespace
} // namespace dpgstar
