// VTK's legacy format, versions 1 to 5.1, as text or binary.

#include "base/text.h"
#include "formats/mesh_format.h"
#include "formats/vtk/vtk_grid.h"

#include <charconv>
#include <cmath>

namespace dpgstar {
namespace {

class VtkReader {
public:
  explicit VtkReader(std::string_view bytes) : in(bytes) {}

  ElementMesh read() {
    return in.with_place([&] {
      in.skip_to("#");
      const std::string_view version = in.rest_of_line();
      in.rest_of_line();
      const std::string encoding = folded(std::string(in.word()));
      if (encoding != "ascii" && encoding != "binary")
        throw DataError("expected ASCII or BINARY, but found " + in_quotes(encoding) + ".");
      in.is_binary = encoding == "binary";
      in.swaps_bytes = !is_big_endian_machine;
      while (!in.at_end())
        section();
      in.section.clear();
      join_poly_data();
      if (sizes.size() == 3)
        make_structured_cells();
      if (cells_start > 0)
        in.at = cells_start;
      ElementMesh mesh = grid.to_mesh();
      const bool has_material_ids =
          std::any_of(grid.cell_data.begin(), grid.cell_data.end(),
                      [](const VtkGrid::Array &array) { return array.name == "MaterialID"; });
      if (version == "# vtk DataFile Version 3.0" && !in.is_binary) {
        mesh.grid_in_order = {{0, 1, 3, 2}, {0, 1, 3, 2, 4, 5, 7, 6}, false};
        for (ElementMesh::Set &set : mesh.sets)
          set.escapes_grid_in = !has_material_ids || set.number < 0;
      }
      return mesh;
    });
  }

private:
  void section() {
    const std::string_view word = in.word();
    const std::string keyword = folded(std::string(word.substr(0, 30)));
    // The components of an attribute that has only a name and a type.
    static const std::map<std::string, int> attributes{
        {"vectors", 3},    {"normals", 3},      {"tensors", 9},   {"tensors6", 6},
        {"global_ids", 1}, {"pedigree_ids", 1}, {"edge_flags", 1}};
    // The cell type of each section of polygonal data.
    static const std::map<std::string, int> cell_lists{
        {"cells", -1}, {"vertices", 2}, {"lines", 4}, {"polygons", 7}, {"triangle_strips", 6}};
    in.section = in_quotes(word);
    if (keyword == "dataset") {
      in.word();
    } else if (keyword == "points") {
      const double n_points = count("points", max_mesh_nodes);
      grid.points = numbers(3 * n_points, name());
    } else if (cell_lists.count(keyword) > 0) {
      cells(keyword == "cells" ? grid : poly_data[cell_lists.at(keyword)], cell_lists.at(keyword));
    } else if (keyword == "cell_types") {
      grid.types = numbers(count("cells", max_mesh_elements), "int");
    } else if (keyword == "cell_data" || keyword == "point_data") {
      arrays = keyword == "cell_data" ? &grid.cell_data : &grid.point_data;
      n_items = count("items");
    } else if (keyword == "scalars") {
      scalars();
    } else if (attributes.count(keyword) > 0) {
      in.word();
      array("", n_items * attributes.at(keyword), name());
    } else if (keyword == "field") {
      field();
    } else if (keyword == "metadata") {
      metadata();
    } else if (!skips_colours(keyword) && !reads_structure(keyword)) {
      in.section.clear();
      in.at_end() ? Cursor::refuse_end()
                  : throw DataError("expected a keyword of VTK, such as CELLS, but found " +
                                    in_quotes(word) + ".");
    }
  }

  double count(const char *what, double limit = 4 * max_mesh_nodes) {
    return static_cast<double>(
        within_limit(static_cast<double>(in.text<std::int64_t>()), limit, what));
  }

  /// A blank in a name is written as %20, and so is each byte of a letter beyond ASCII.
  std::string name() {
    std::string text(in.word().substr(0, 1000));
    for (std::size_t at = 0; at + 2 < text.size(); ++at)
      if (unsigned char byte = 0;
          text[at] == '%' &&
          std::from_chars(&text[at + 1], &text[at + 3], byte, 16).ptr == &text[at + 3])
        text.replace(at, 3, 1, static_cast<char>(byte));
    return text;
  }

  std::vector<double> numbers(double n, const std::string &type) {
    const VtkNumber number = VtkNumber::named(type);
    if (in.is_binary)
      in.rest_of_line();
    return number.read(in, n);
  }

  void cells(VtkGrid &into, int type) {
    cells_start = in.at;
    const double n_cells = count("cells", max_mesh_elements + 1);
    const double size = count("numbers");
    const auto start = static_cast<double>(into.connectivity.size());
    if (folded(std::string(in.peek().substr(0, 8))) == "offsets") {
      in.word();
      const std::vector<double> offsets = numbers(n_cells, name());
      for (std::size_t c = 1; c < offsets.size(); ++c)
        into.ends.push_back(start + offsets[c]);
      in.word();
      const std::vector<double> points = numbers(size, name());
      into.connectivity.insert(into.connectivity.end(), points.begin(), points.end());
    } else {
      // Some writers get the size wrong, so each cell's own count rules.
      const VtkNumber number = VtkNumber::named("int");
      in.rest_of_line();
      for (std::int64_t c = 0; c < static_cast<std::int64_t>(n_cells); ++c) {
        for (const double point : number.read(in, in.read<int>()))
          into.connectivity.push_back(point);
        into.ends.push_back(static_cast<double>(into.connectivity.size()));
      }
    }
    if (type >= 0)
      into.types.resize(into.ends.size(), type);
  }

  /// The cells of polygonal data count in this order, wherever the file has them.
  void join_poly_data() {
    for (const int type : {2, 4, 7, 6}) {
      const VtkGrid &part = poly_data[type];
      for (const double end : part.ends)
        grid.ends.push_back(end + static_cast<double>(grid.connectivity.size()));
      grid.connectivity.insert(grid.connectivity.end(), part.connectivity.begin(),
                               part.connectivity.end());
      grid.types.insert(grid.types.end(), part.types.begin(), part.types.end());
    }
  }

  /// Keeps the array if it has a name, and may hold ids.
  void array(const std::string &array_name, double n, const std::string &type) {
    if (type == "string" || type == "utf8_string")
      return skip_strings(static_cast<std::int64_t>(n));
    if (type == "bit") {
      numbers(in.is_binary ? std::ceil(n / 8) : n, "char");
      return;
    }
    std::vector<double> values = numbers(n, type);
    if (!array_name.empty() &&
        (VtkNumber::named(type).is_integer || VtkGrid::is_name_of_ids(array_name)))
      arrays->push_back({array_name, std::move(values)});
    within_limit(static_cast<double>(arrays->size()), max_mesh_sets, "arrays");
  }

  /// A binary string follows its length, whose first two bits say how many bytes that takes.
  void skip_strings(std::int64_t n) {
    for (in.rest_of_line(); n > 0; --n) {
      if (in.n_left() == 0)
        Cursor::refuse_end();
      if (!in.is_binary) {
        in.rest_of_line();
        continue;
      }
      const auto first = in.read<std::uint8_t>();
      std::size_t length = first & 63U;
      for (int byte = 1; byte < 8 >> (first >> 6); ++byte)
        length = length << 8 | in.read<std::uint8_t>();
      in.take(length);
    }
  }

  void scalars() {
    const std::string array_name = name();
    const std::string type = name();
    const auto has_table = [&] {
      return folded(std::string(in.peek().substr(0, 20))) == "lookup_table";
    };
    const std::size_t line_end = in.at;
    const bool has_count = !in.rest_of_line().empty();
    in.at = line_end;
    const double n_components = has_count && !has_table() ? count("components") : 1;
    if (has_table()) {
      in.word();
      in.word();
    }
    array(n_components == 1 ? array_name : "", n_items * n_components, type);
  }

  void field() {
    in.word();
    for (auto n = static_cast<std::int64_t>(count("arrays")); n > 0; --n) {
      const std::string array_name = name();
      if (array_name == "NULL_ARRAY")
        continue;
      const double n_components = count("components");
      const double n_tuples = count("tuples");
      const bool is_kept = arrays == &grid.field_data || (n_components == 1 && n_tuples == n_items);
      array(is_kept ? array_name : "", n_components * n_tuples, name());
      if (in.peek() == "METADATA") {
        in.word();
        metadata();
      }
    }
  }

  /// It ends with an empty line.
  void metadata() {
    in.rest_of_line();
    while (!in.rest_of_line().empty()) {
    }
  }

  bool skips_colours(const std::string &keyword) {
    if (keyword != "color_scalars" && keyword != "lookup_table" && keyword != "texture_coordinates")
      return false;
    in.word();
    const double n = count("components") * (keyword == "lookup_table" ? 4 : n_items);
    numbers(n, keyword == "texture_coordinates" ? name() : "unsigned_char");
    return true;
  }

  bool reads_structure(const std::string &keyword) {
    if (keyword == "dimensions") {
      sizes.clear();
      for (int axis = 0; axis < 3; ++axis)
        sizes.push_back(std::max(1, static_cast<int>(count("points", max_mesh_nodes))));
    } else if (keyword == "origin" || keyword == "spacing" || keyword == "aspect_ratio") {
      for (double &value : keyword == "origin" ? origin : spacing)
        value = in.text<double>();
    } else if (keyword == "x_coordinates" || keyword == "y_coordinates" ||
               keyword == "z_coordinates") {
      const double n = count("points", max_mesh_nodes);
      lines[keyword[0] - 'x'] = numbers(n, name());
    } else {
      return false;
    }
    return true;
  }

  void make_structured_cells() {
    const std::int64_t n_points =
        within_limit(1.0 * sizes[0] * sizes[1] * sizes[2], max_mesh_elements, "points");
    const std::array<int, 3> strides{1, sizes[0], sizes[0] * sizes[1]};
    std::vector<int> corners{0};
    for (int axis = 0; axis < 3; ++axis)
      for (std::size_t c = 0, n = corners.size(); c < n && sizes[axis] > 1; ++c)
        corners.push_back(corners[c] + strides[axis]);
    const bool has_points = !grid.points.empty();
    for (int point = 0; point < n_points; ++point) {
      bool opens_cell = corners.size() >= 4;
      for (int axis = 0; axis < 3; ++axis) {
        const int index = point / strides[axis] % sizes[axis];
        opens_cell = opens_cell && (index + 1 < sizes[axis] || sizes[axis] == 1);
        if (!lines[axis].empty() && static_cast<int>(lines[axis].size()) != sizes[axis])
          throw DataError("the coordinates do not fit DIMENSIONS.");
        if (!has_points)
          grid.points.push_back(lines[axis].empty() ? origin[axis] + index * spacing[axis]
                                                    : lines[axis][index]);
      }
      if (!opens_cell)
        continue;
      for (const int corner : corners)
        grid.connectivity.push_back(point + corner);
      grid.ends.push_back(static_cast<double>(grid.connectivity.size()));
      grid.types.push_back(corners.size() == 4 ? 8 : 11);
    }
  }

  Cursor in;
  VtkGrid grid;
  /// By their type, the cells of polygonal data.
  std::map<int, VtkGrid> poly_data;
  std::vector<VtkGrid::Array> *arrays = &grid.field_data;
  double n_items = 0;
  /// A fault of the cells is reported there.
  std::size_t cells_start = 0;
  /// Of a structured grid: the points along each axis, and where they are.
  std::vector<int> sizes;
  std::array<std::vector<double>, 3> lines;
  Position origin = Position::Zero();
  Position spacing = Position::Ones();
};

ElementMesh read_vtk(const MeshFile &file) {
  Cursor head(file.head);
  head.rest_of_line();
  head.rest_of_line();
  return folded(std::string(head.peek())) == "binary" ? VtkReader(file.bytes).read()
                                                      : VtkReader(decode_text(file.bytes)).read();
}

const bool reads_vtk =
    add_mesh_format({"a VTK file, which begins with '# vtk'",
                     {".vtk"},
                     [](const MeshFile &file) { return starts_with(folded(file.head), "# vtk"); },
                     read_vtk});

} // namespace
} // namespace dpgstar
