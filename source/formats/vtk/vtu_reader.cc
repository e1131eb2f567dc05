// VTK's XML format for unstructured grids.

#include "base/text.h"
#include "formats/mesh_format.h"
#include "formats/vtk/vtu_encoding.h"

#include <pugixml.hpp>

namespace dpgstar {
namespace {

class VtuReader {
public:
  explicit VtuReader(std::string_view bytes) : bytes(bytes), in(bytes) {}

  ElementMesh read() {
    return in.with_place([&] {
      parse();
      const pugi::xml_node root = document.child("VTKFile");
      const bool is_big = folded(root.attribute("byte_order").value()) == "bigendian";
      encoding = {is_big != is_big_endian_machine,
                  VtkNumber::named(root.attribute("header_type").as_string("UInt32")),
                  root.attribute("compressor").value()};
      if (!encoding.header_type.is_integer)
        throw DataError("header_type must be UInt32 or UInt64.");
      is_appended_base64 =
          folded(root.child("AppendedData").attribute("encoding").value()) != "raw";
      const pugi::xml_node whole = root.child("UnstructuredGrid");
      VtkGrid grid;
      for (const pugi::xml_node piece : whole.children("Piece"))
        if (VtkGrid next = read_piece(piece); grid.types.empty())
          grid = std::move(next);
        else if (!next.types.empty())
          grid.append(next);
      for (const pugi::xml_node data : whole.child("FieldData").children("DataArray"))
        if (data.attribute("NumberOfTuples").as_int() == 2 && holds_ids(data))
          grid.field_data.push_back({data.attribute("Name").value(), numbers(data, 2)});
      go_to(whole.child("Piece").child("Cells"));
      return grid.to_mesh();
    });
  }

private:
  /// Appended data are not XML, and raw ones may hold any byte.
  void parse() {
    const std::size_t mark = bytes.find('_', bytes.find('>', bytes.find("<AppendedData")));
    std::string text(bytes.substr(0, mark));
    if (mark != std::string::npos) {
      appended = bytes.substr(mark + 1);
      text += "</AppendedData></VTKFile>";
    }
    const pugi::xml_parse_result result = document.load_buffer(
        text.data(), text.size(), pugi::parse_default & ~pugi::parse_eol, pugi::encoding_utf8);
    in.at = bytes.size();
    if (bytes.rfind("</VTKFile>") == std::string::npos)
      Cursor::refuse_end();
    in.at = result ? 0 : std::min<std::size_t>(result.offset, bytes.size());
    if (!result)
      throw DataError("the XML is not well formed here.");
  }

  void go_to(const pugi::xml_node &node) {
    if (node.offset_debug() >= 0)
      in.at = std::min<std::size_t>(node.offset_debug(), bytes.size());
    const pugi::xml_attribute name = node.attribute("Name");
    in.section = name.empty() ? node.name() : "the array " + in_quotes(name.value());
  }

  static bool holds_ids(const pugi::xml_node &data) {
    return data.attribute("NumberOfComponents").as_int(1) == 1 &&
           (starts_with_any(data.attribute("type").value(), {"Int", "UInt"}) ||
            VtkGrid::is_name_of_ids(data.attribute("Name").value()));
  }

  std::vector<double> numbers(const pugi::xml_node &data, double count) {
    go_to(data);
    if (count == 0)
      return {};
    const VtkNumber type = VtkNumber::named(data.attribute("type").value());
    const std::string format = folded(data.attribute("format").value());
    std::vector<double> values;
    if (format == "appended") {
      const std::size_t offset = data.attribute("offset").as_ullong();
      values = encoding.numbers(appended.substr(std::min(offset, appended.size())),
                                is_appended_base64, type, count);
    } else if (format == "binary") {
      values = encoding.numbers(data.text().get(), true, type, count);
    } else {
      for (Cursor text(data.text().get()); !text.at_end();)
        values.push_back(text.text<double>());
    }
    n_numbers += count;
    within_limit(n_numbers, 8 * max_mesh_nodes, "numbers");
    if (static_cast<double>(values.size()) != count)
      throw DataError("it has " + grouped(static_cast<double>(values.size())) +
                      " numbers, but should have " + grouped(count) + ".");
    return values;
  }

  VtkGrid read_piece(const pugi::xml_node &piece) {
    go_to(piece);
    const auto n_points = static_cast<double>(
        within_limit(piece.attribute("NumberOfPoints").as_double(), max_mesh_nodes, "points"));
    const auto n_cells = static_cast<double>(
        within_limit(piece.attribute("NumberOfCells").as_double(), max_mesh_elements, "cells"));
    VtkGrid grid;
    if (n_cells == 0)
      return grid;
    const auto cell_array = [&](const std::string &name) {
      const pugi::xml_node data =
          piece.child("Cells").find_child_by_attribute("Name", name.c_str());
      if (data.empty())
        throw DataError("the cells have no array '" + name + "'.");
      return data;
    };
    const pugi::xml_node points = piece.child("Points").child("DataArray");
    const bool is_planar = points.attribute("NumberOfComponents").as_int() == 2;
    for (const double coordinate : numbers(points, (is_planar ? 2 : 3) * n_points)) {
      grid.points.push_back(coordinate);
      if (is_planar && grid.points.size() % 3 == 2)
        grid.points.push_back(0);
    }
    grid.types = numbers(cell_array("types"), n_cells);
    grid.ends = numbers(cell_array("offsets"), n_cells);
    grid.connectivity =
        numbers(cell_array("connectivity"),
                static_cast<double>(within_limit(grid.ends.back(), 4 * max_mesh_nodes, "numbers")));
    if (!std::all_of(grid.connectivity.begin(), grid.connectivity.end(),
                     [&](double point) { return point >= 0 && point < n_points; }))
      throw DataError("a cell has a point that is not in its piece.");
    for (const pugi::xml_node data : piece.child("CellData").children("DataArray"))
      if (holds_ids(data))
        grid.cell_data.push_back({data.attribute("Name").value(), numbers(data, n_cells)});
    for (const pugi::xml_node data : piece.child("PointData").children("DataArray"))
      if (holds_ids(data))
        grid.point_data.push_back({data.attribute("Name").value(), numbers(data, n_points)});
    return grid;
  }

  std::string_view bytes;
  /// Only marks the place for messages.
  Cursor in;
  pugi::xml_document document;
  VtuEncoding encoding{};
  std::string_view appended;
  bool is_appended_base64 = true;
  double n_numbers = 0;
};

bool is_vtu(const MeshFile &file) {
  const std::size_t start = file.head.find("<VTKFile");
  // deal.II's own files hold its triangulation, with the ids, and GridIn reads that.
  return file.head[0] == '<' && file.head.find("UnstructuredGrid", start) != std::string::npos &&
         file.head.find("PUnstructuredGrid") == std::string::npos &&
         file.bytes.find("<dealiiData") == std::string::npos;
}

ElementMesh read_vtu(const MeshFile &file) {
  const bool is_wide = file.bytes.find("<VTKFile") == std::string::npos;
  return is_wide ? VtuReader(decode_text(file.bytes)).read() : VtuReader(file.bytes).read();
}

const bool reads_vtu = add_mesh_format(
    {"a VTU file, which is XML with an UnstructuredGrid", {".vtu"}, is_vtu, read_vtu});

} // namespace
} // namespace dpgstar
