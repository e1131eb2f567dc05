// Exodus II, in any of netCDF's kinds of file.

#include "base/text.h"
#include "formats/cursor.h"
#include "formats/foreign_formats.h"
#include "formats/netcdf_file.h"
#include "formats/node_order.h"

namespace dpgstar {
namespace {

/// The dimension of an element type, or -1 if we cannot use it.
int exodus_dimension(const std::string &type, std::size_t n_nodes) {
  const std::string name = folded(type);
  if (starts_with_any(name, {"sph", "cir", "node", "point"}))
    return 0;
  if (starts_with_any(name, {"bar", "beam", "truss", "edge", "rod", "line", "straight"}) ||
      (starts_with(name, "shell") && n_nodes == 2))
    return 1;
  if (starts_with_any(name, {"tri", "quad", "shell"}))
    return 2;
  // A tetrahedron with nodes on its faces, and not on its edges, would pass for a hexahedron.
  return starts_with_any(name, {"hex", "wedge"}) ||
                 (starts_with(name, "tet") && n_nodes != 8 && n_nodes != 15)
             ? 3
             : -1;
}

const std::vector<Corners> &exodus_sides(const ElementType &type) {
  static const std::map<int, std::vector<Corners>> solids{
      {4, {0b1011, 0b1110, 0b1101, 0b0111}},
      {6, {0b011011, 0b110110, 0b101101, 0b000111, 0b111000}},
      {8, {0b00110011, 0b01100110, 0b11001100, 0b10011001, 0b00001111, 0b11110000}}};
  return type.dim == 3 ? solids.at(type.n_corners) : type.sides;
}

class ExodusReader {
public:
  explicit ExodusReader(const MeshFile &file)
      : variables(read_netcdf(file.bytes,
                              {"coord", "connect", "eb_prop1", "ss_prop1", "ns_prop1", "eb_names",
                               "ss_names", "ns_names", "elem_ss", "side_ss", "node_ns"},
                              "elem_type")) {
    if (variables.count("coord") + variables.count("coordx") == 0)
      throw DataError(
          "this file of netCDF or HDF5 is no Exodus II mesh. If it is another mesh, try: " +
          by_meshio(file));
  }

  ElementMesh read() {
    try {
      nodes();
      for_each_set("eb", "connect",
                   [&](const std::string &i, ElementMesh::Set &set) { block(i, set); });
      if (mesh.elements.empty())
        throw DataError("the file has no elements.");
      mesh_dim = mesh.dim();
      const std::size_t n_blocks = mesh.sets.size();
      for_each_set("ss", "elem_ss",
                   [&](const std::string &i, ElementMesh::Set &set) { side_set(i, set); });
      const bool has_side_sets = mesh.sets.size() > n_blocks;
      for_each_set("ns", "node_ns", [&](const std::string &i, ElementMesh::Set &set) {
        set.nodes = indices("node_ns" + i, mesh.nodes.size(), "node");
        // The two kinds are numbered separately.
        if (set.name.empty() && has_side_sets)
          set.name = "nodeset_" + std::to_string(set.number);
        set.number = has_side_sets ? -1 : set.number;
      });
      if (!has_side_sets)
        add_second_names(n_blocks);
    } catch (const DataError &error) {
      throw DataError("in the variable '" + current + "': " + error.what());
    }
    return std::move(mesh);
  }

private:
  /// Empty if the file lacks it.
  const NetcdfVariable &variable(const std::string &name) {
    current = name;
    return variables[name];
  }

  /// A node set may be a region, and have the number of a block.
  void add_second_names(std::size_t n_blocks) {
    const std::size_t n_sets = mesh.sets.size();
    for (std::size_t s = 0; s < n_sets && n_sets > n_blocks; ++s)
      if (ElementMesh::Set set = mesh.sets[s]; set.name.empty()) {
        set.name = (s < n_blocks ? "block_" : "nodeset_") + std::to_string(set.number);
        set.number = -1;
        set.tags = set.is_listed = false;
        mesh.add_set(std::move(set));
      }
  }

  /// The file counts from 1.
  std::vector<int> indices(const std::string &name, std::size_t size, const std::string &what) {
    std::vector<int> result;
    for (const double value : variable(name).values) {
      if (!(value >= 1 && value <= static_cast<double>(size)))
        throw DataError("there is no " + what + " " + formatted("%g", value) + ".");
      result.push_back(static_cast<int>(value) - 1);
    }
    return result;
  }

  void nodes() {
    std::vector<double> all = variable("coord").values;
    const std::size_t n_nodes = variable(all.empty() ? "coordx" : "coord").row_length;
    for (const char *axis : {"coordx", "coordy", "coordz"})
      all.insert(all.end(), variables[axis].values.begin(), variables[axis].values.end());
    if (all.empty() || (all.size() != 2 * n_nodes && all.size() != 3 * n_nodes))
      throw DataError("the nodes need two or three coordinates.");
    is_in_space = all.size() == 3 * n_nodes;
    for (std::size_t n = 0; n < n_nodes; ++n)
      mesh.add_node({all[n], all[n_nodes + n], is_in_space ? all[2 * n_nodes + n] : 0});
  }

  /// Calls fill(i, set) for the sets of a kind, with the number i in their variables' names.
  template <typename Fill>
  void for_each_set(const std::string &kind, const std::string &stem, const Fill &fill) {
    const std::vector<double> &ids = variable(kind + "_prop1").values;
    const NetcdfVariable &names = variables[kind + "_names"];
    within_limit(static_cast<double>(ids.size()), max_mesh_sets, "sets");
    for (std::size_t s = 0; s < ids.size() || variables.count(stem + std::to_string(s + 1)) > 0;
         ++s) {
      std::string name;
      for (std::size_t at = s * names.row_length;
           at < std::min(names.values.size(), (s + 1) * names.row_length) &&
           names.values[at] != 0 && std::abs(names.values[at]) < 256;
           ++at)
        name += static_cast<char>(static_cast<int>(names.values[at]));
      const double id = s < ids.size() ? ids[s] : static_cast<double>(s + 1);
      const int number = id >= 0 && id < INT32_MAX ? static_cast<int>(id) : static_cast<int>(s + 1);
      fill(std::to_string(s + 1), mesh.add_set({trim(decode_text(name)), number}));
    }
  }

  void block(const std::string &i, ElementMesh::Set &set) {
    const std::vector<int> all = indices("connect" + i, mesh.nodes.size(), "node");
    if (all.empty())
      return;
    const auto &[n_nodes, values, type] = variable("connect" + i);
    const NodeOrder *order =
        corners_first(exodus_dimension(type, n_nodes), static_cast<std::int64_t>(n_nodes));
    if (order == nullptr)
      throw DataError(
          "elements of the type " + in_quotes(type) + " with " + std::to_string(n_nodes) +
          " nodes cannot be used. Mesh without pyramids and polyhedra, and in order 1 or 2.");
    for (auto first = all.begin(); first != all.end(); first += order->n_listed())
      set.elements.push_back(order->add(mesh, {first, first + order->n_listed()}));
    // By the format, a triangle with three coordinates is a shell.
    const ElementType &shape = order->element_type();
    is_shell.resize(mesh.elements.size(),
                    shape.dim == 2 && (folded(type).find("shell") != std::string::npos ||
                                       (shape.n_corners == 3 && is_in_space)));
  }

  /// The first two sides of a shell are its faces.
  void side_set(const std::string &i, ElementMesh::Set &set) {
    const std::vector<int> elements = indices("elem_ss" + i, is_shell.size(), "element");
    const std::vector<int> sides = indices("side_ss" + i, 6, "side");
    if (sides.size() != elements.size())
      throw DataError("there must be a side for each element of the set.");
    bool has_planes = false;
    for (std::size_t n = 0; n < sides.size(); ++n) {
      const std::vector<Corners> &all = exodus_sides(*mesh.elements[elements[n]].type);
      const int side = sides[n] - (is_shell[elements[n]] ? 2 : 0);
      if (side >= static_cast<int>(all.size()))
        throw DataError("element " + std::to_string(elements[n] + 1) + " has no side " +
                        std::to_string(sides[n] + 1) + ".");
      if (side >= 0)
        set.elements.push_back(mesh.add_side(elements[n], all[side]));
      else if (mesh_dim == 3)
        set.elements.push_back(elements[n]);
      else
        has_planes = true;
    }
    if (has_planes && !set.elements.empty())
      throw DataError("the set has both edges and whole faces of plane elements. The edges of a "
                      "shell, and of a triangle with three coordinates, begin at the side 3. If "
                      "they are to begin at 1, save two coordinates.");
  }

  std::map<std::string, NetcdfVariable> variables;
  /// The variable that a message names.
  std::string current;
  ElementMesh mesh;
  int mesh_dim = 0;
  bool is_in_space = false;
  /// For each element of the blocks.
  std::vector<bool> is_shell;
};

bool is_exodus(const MeshFile &file) {
  return starts_with_any(file.bytes, {"CDF\x01", "CDF\x02", "CDF\x05", "\x89HDF"}) &&
         foreign_format(file).empty();
}

const bool reads_exodus =
    add_mesh_format({"an Exodus II mesh, which is a netCDF file",
                     {".exo", ".e", ".g", ".gen", ".ex2", ".exii"},
                     is_exodus,
                     [](const MeshFile &file) { return ExodusReader(file).read(); }});

} // namespace
} // namespace dpgstar
