#include "formats/vtk/vtk_grid.h"

#include "base/numbering.h"
#include "base/text.h"
#include "formats/node_order.h"

#include <cmath>
#include <set>

namespace dpgstar {
namespace {

using VtkArray = VtkGrid::Array;

template <typename Number>
VtkNumber vtk_number() {
  return {sizeof(Number), std::is_integral_v<Number>,
          [](Cursor &in) { return static_cast<double>(in.read<Number>()); }};
}

/// What deal.II, meshio, Gmsh, Cubit and others call the ids, the most telling first.
const std::vector<std::string> names_of_ids{
    "materialid",      "gmsh:physical", "cellentityids", "medit:ref",   "cell_tags",   "su2:tag",
    "avsucd:material", "nastran:ref",   "netgen:index",  "materialids", "material_id", "material",
    "attribute",       "region",        "regionid",      "region_id",   "marker",      "tag",
    "elementblockids", "blockid",       "block_id",      "objectid"};

int checked_index(double value, std::size_t size, const char *what) {
  if (!(value >= 0 && value < static_cast<double>(size)))
    throw DataError(std::string("it has the ") + what + " " + formatted("%g", value) +
                    ", which is not in the file.");
  return static_cast<int>(value);
}

/// The dimension of a cell type, or -1 if we cannot use it with that many points.
int vtk_dimension(double type, std::size_t n_points) {
  // Polygons and Lagrange cells take several numbers of points.
  static const std::multimap<double, std::pair<int, std::size_t>> shapes{
      {1, {0, 1}},   {3, {1, 2}},   {21, {1, 3}},  {68, {1, 2}}, {68, {1, 3}},  {5, {2, 3}},
      {7, {2, 3}},   {7, {2, 4}},   {8, {2, 4}},   {9, {2, 4}},  {22, {2, 6}},  {23, {2, 8}},
      {28, {2, 9}},  {34, {2, 7}},  {69, {2, 3}},  {69, {2, 6}}, {70, {2, 4}},  {70, {2, 9}},
      {10, {3, 4}},  {11, {3, 8}},  {12, {3, 8}},  {13, {3, 6}}, {24, {3, 10}}, {25, {3, 20}},
      {26, {3, 15}}, {29, {3, 27}}, {32, {3, 18}}, {71, {3, 4}}, {71, {3, 10}}, {72, {3, 8}},
      {72, {3, 27}}, {73, {3, 6}},  {73, {3, 18}}, {69, {2, 7}}};
  for (auto [shape, end] = shapes.equal_range(type); shape != end; ++shape)
    if (shape->second.second == n_points)
      return shape->second.first;
  return -1;
}

void add_vtk_cell(ElementMesh &mesh, double type, std::vector<int> &nodes) {
  if (type == 0 || type == 2) // Empty, or a cloud of points.
    return;
  if (type == 4 || type == 6) { // A chain of lines, or a strip of triangles.
    const int dim = type == 4 ? 1 : 2;
    for (auto first = nodes.begin(); nodes.end() - first > dim; ++first)
      corners_first(dim, dim + 1)->add(mesh, {first, first + dim + 1});
    return;
  }
  const int dim = vtk_dimension(type, nodes.size());
  if (dim < 0)
    throw DataError("cells of VTK's type " + formatted("%g", type) + " with " +
                    std::to_string(nodes.size()) +
                    " points cannot be used. Mesh without pyramids, polygons and polyhedra, and in "
                    "order 1 or 2. Gmsh's own format may have orders up to 5.");
  for (std::size_t n = 2; (type == 8 || type == 11) && n < nodes.size(); n += 4)
    std::swap(nodes[n], nodes[n + 1]); // Pixels and voxels go across, not round.
  corners_first(dim, static_cast<std::int64_t>(nodes.size()))->add(mesh, nodes);
}

/// meshio writes its sets as one array, with each item's index among them, or -1. Its name joins
/// theirs by '-', or by '_' if one of them has a '-'. Empty for any other array.
std::vector<std::string> set_names(const VtkArray &array) {
  if (array.values.empty() || array.name == "ManifoldID" || VtkGrid::is_name_of_ids(array.name))
    return {};
  const auto [lowest, highest] = std::minmax_element(array.values.begin(), array.values.end());
  if (*lowest == -1 && *highest == 0)
    return {array.name};
  for (const char joint : {'-', '_'})
    if (std::vector<std::string> names = split(array.name, joint);
        names.size() > 1 && *lowest >= -1 && *highest + 1 == static_cast<double>(names.size()) &&
        (joint == '-' || array.name.find('-') != std::string::npos))
      return names;
  return {};
}

const VtkArray *array_of_ids(const std::vector<VtkArray> &arrays, std::vector<std::string> &notes) {
  for (const std::string &name : names_of_ids)
    for (const VtkArray &array : arrays)
      if (folded(array.name) == name)
        return &array;
  for (const VtkArray &array : arrays)
    if (set_names(array).empty() && !starts_with_any(array.name, {"vtk", "gmsh:", "ManifoldID"}) &&
        std::set(array.values.begin(), array.values.end()).size() <= 1000) {
      notes.push_back("the cell array " + in_quotes(array.name) +
                      " gives the numbers of the boundaries and regions.");
      return &array;
    }
  return nullptr;
}

/// `cell_of` has the cell of each element.
void add_vtk_sets(const VtkGrid &grid, const std::vector<int> &cell_of,
                  const std::vector<int> &node_of, ElementMesh &mesh) {
  if (const VtkArray *ids = array_of_ids(grid.cell_data, mesh.notes)) {
    NumberedSets sets;
    for (std::size_t e = 0; e < cell_of.size(); ++e)
      if (const double id = ids->values[cell_of[e]]; id >= 1 && id < INT32_MAX)
        sets.add(mesh, static_cast<int>(e), static_cast<int>(id));
    // Gmsh's physical names, as meshio hands them on: the number, and the dimension.
    std::map<std::pair<int, int>, std::string> names;
    for (const auto &[name, values] : grid.field_data)
      if (values.size() == 2 && values[0] >= 1 && values[0] < INT32_MAX && std::abs(values[1]) <= 3)
        names[{static_cast<int>(values[1]), static_cast<int>(values[0])}] = name;
    sets.move_into(mesh, names);
  }
  for (const bool of_cells : {true, false})
    for (const VtkArray &array : of_cells ? grid.cell_data : grid.point_data) {
      const std::size_t first = mesh.sets.size();
      for (const std::string &name : set_names(array))
        mesh.add_set({name});
      for (std::size_t i = 0; i < (of_cells ? cell_of : node_of).size() && first < mesh.sets.size();
           ++i)
        if (const double value = array.values[of_cells ? cell_of[i] : i]; value >= 0) {
          ElementMesh::Set &set = mesh.sets[first + static_cast<std::size_t>(value)];
          of_cells ? set.elements.push_back(static_cast<int>(i)) : set.nodes.push_back(node_of[i]);
        }
    }
}

/// For each of so many items, whether it has any of these bits in VTK's array of ghosts.
std::vector<bool> ghosts_in(const std::vector<VtkArray> &arrays, std::size_t n_items,
                            unsigned bits) {
  std::vector<bool> are_ghosts(n_items);
  for (const VtkArray &array : arrays)
    if (array.name == "vtkGhostType")
      for (std::size_t item = 0; item < std::min(n_items, array.values.size()); ++item)
        if (const double value = array.values[item]; value > 0 && value < 256)
          are_ghosts[item] = are_ghosts[item] || (static_cast<unsigned>(value) & bits) != 0;
  return are_ghosts;
}

/// Keeps the arrays that both have.
void append_arrays(std::vector<VtkArray> &arrays, const std::vector<VtkArray> &more) {
  std::vector<VtkArray> kept;
  for (std::size_t a = 0; a < std::min(arrays.size(), more.size()); ++a)
    if (arrays[a].name == more[a].name) {
      std::vector<double> &values = kept.emplace_back(std::move(arrays[a])).values;
      values.insert(values.end(), more[a].values.begin(), more[a].values.end());
    }
  arrays = std::move(kept);
}

} // namespace

VtkNumber VtkNumber::named(const std::string &name) {
  static const std::vector<std::pair<std::string, VtkNumber>> types{
      {" int8 char signed_char ", vtk_number<std::int8_t>()},
      {" uint8 unsigned_char ", vtk_number<std::uint8_t>()},
      {" int16 short ", vtk_number<std::int16_t>()},
      {" uint16 unsigned_short ", vtk_number<std::uint16_t>()},
      {" int32 int vtkidtype ", vtk_number<std::int32_t>()},
      {" uint32 unsigned_int ", vtk_number<std::uint32_t>()},
      {" int64 long ", vtk_number<std::int64_t>()},
      {" uint64 unsigned_long ", vtk_number<std::uint64_t>()},
      {" float32 float ", vtk_number<float>()},
      {" float64 double ", vtk_number<double>()}};
  const std::string word =
      " " + folded(name).substr(starts_with(folded(name), "vtktype") ? 7 : 0) + " ";
  for (const auto &[names, type] : types)
    if (names.find(word) != std::string::npos)
      return type;
  throw DataError(in_quotes(name) + " is no type of number.");
}

std::vector<double> VtkNumber::read(Cursor &in, double count) const {
  if (count * (in.is_binary ? size : 1) > static_cast<double>(in.n_left()))
    throw DataError("it should have " + grouped(count) +
                    " numbers, but the file ends too early. It is truncated.");
  std::vector<double> values;
  for (std::int64_t n = within_limit(count, 4 * max_mesh_nodes, "numbers"); n > 0; --n)
    values.push_back(in.is_binary ? read_binary(in) : in.text<double>());
  return values;
}

bool VtkGrid::is_name_of_ids(const std::string &name) {
  return std::count(names_of_ids.begin(), names_of_ids.end(), folded(name)) > 0;
}

void VtkGrid::append(const VtkGrid &piece) {
  piece_starts.push_back(points.size() / 3);
  for (const double end : piece.ends)
    ends.push_back(end + static_cast<double>(connectivity.size()));
  for (const double point : piece.connectivity)
    connectivity.push_back(point + static_cast<double>(piece_starts.back()));
  points.insert(points.end(), piece.points.begin(), piece.points.end());
  types.insert(types.end(), piece.types.begin(), piece.types.end());
  append_arrays(cell_data, piece.cell_data);
  append_arrays(point_data, piece.point_data);
}

ElementMesh VtkGrid::to_mesh() const {
  ElementMesh mesh;
  std::vector<int> node_of;
  Numbering<std::array<double, 3>> places;
  std::vector<int> first_at;
  for (std::size_t p = 0; p < points.size() / 3; ++p) {
    node_of.push_back(mesh.add_node(Position(&points[3 * p])));
    if (piece_starts.empty())
      continue;
    const auto piece_of = [&](std::size_t point) {
      return std::upper_bound(piece_starts.begin(), piece_starts.end(), point);
    };
    // Adding zero turns -0 into 0.
    const auto [place, is_new] =
        places.add({points[3 * p] + 0.0, points[3 * p + 1] + 0.0, points[3 * p + 2] + 0.0});
    if (is_new)
      first_at.push_back(node_of[p]);
    else if (piece_of(first_at[place]) != piece_of(p))
      node_of[p] = first_at[place];
  }

  if (types.size() != ends.size())
    throw DataError("there are " + std::to_string(ends.size()) + " cells, but " +
                    std::to_string(types.size()) + " types.");
  if (types.empty())
    throw DataError("the file has no cells. It is truncated, or has only points.");
  constexpr unsigned hidden_point = 2;
  constexpr unsigned refined_or_hidden_cell = 8 | 32;
  const std::vector<bool> hidden_cells = ghosts_in(cell_data, ends.size(), refined_or_hidden_cell);
  const std::vector<bool> hidden_points = ghosts_in(point_data, node_of.size(), hidden_point);
  std::vector<int> cell_of;
  std::vector<int> nodes;
  for (std::size_t c = 0, at = 0; c < types.size(); ++c)
    try {
      const std::size_t end = checked_index(ends[c], connectivity.size() + 1, "offset");
      bool is_hidden = hidden_cells[c];
      for (nodes.clear(); at < end; ++at) {
        const int point = checked_index(connectivity[at], node_of.size(), "point");
        is_hidden = is_hidden || hidden_points[point];
        nodes.push_back(node_of[point]);
      }
      if (!is_hidden)
        add_vtk_cell(mesh, types[c], nodes);
      cell_of.resize(mesh.elements.size(), static_cast<int>(c));
    } catch (const DataError &error) {
      throw DataError("cell " + std::to_string(c) + ": " + error.what());
    }
  for (const std::vector<Array> *arrays : {&cell_data, &point_data})
    for (const Array &array : *arrays)
      if (array.values.size() != (arrays == &cell_data ? types.size() : node_of.size()))
        throw DataError("the array " + in_quotes(array.name) + " has " +
                        std::to_string(array.values.size()) + " values, and not one for each " +
                        (arrays == &cell_data ? "cell." : "point."));
  add_vtk_sets(*this, cell_of, node_of, mesh);
  return mesh;
}

} // namespace dpgstar
