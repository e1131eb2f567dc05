// The formats that are left to deal.II's GridIn, with guards against what it would drop in silence.

#include "base/text.h"
#include "formats/cursor.h"
#include "formats/foreign_formats.h"
#include "formats/grid_in_reader.h"

#include <cmath>

namespace dpgstar {
namespace {

/// A mesh of the other dimension is returned too, so that the message can say so.
ElementMesh by_grid_in(const MeshFile &file, const std::string &needs) {
  for (const int dim : {file.dim, 5 - file.dim})
    if (std::optional<ElementMesh> mesh = read_with_grid_in(file, dim))
      return std::move(*mesh);
  throw DataError("it cannot be read. The file must be whole, and " + needs);
}

/// GridIn drops z from a 2D mesh. Here it is every `stride`th of the numbers to come.
void check_level(Cursor &in, std::int64_t n_nodes, std::int64_t stride, const ElementMesh &mesh,
                 const std::string &remedy) {
  double size = 0;
  for (const int node : mesh.connectivity)
    size = std::max(size, (mesh.nodes[node] - mesh.position_of(mesh.elements[0], 0)).norm());
  double first = 0;
  for (std::int64_t n = 0; n <= (n_nodes - 1) * stride; ++n)
    if (const auto z = in.text<double>(); n == 0)
      first = z;
    else if (n % stride == 0 && std::abs(z - first) > 1e-6 * size)
      throw DataError("a 2D mesh in this format must lie in a plane z = constant. " + remedy);
}

void skip_words(Cursor &in, std::int64_t count) {
  for (; count > 0; --count)
    in.word();
}

ElementMesh read_xda(const MeshFile &file) {
  const std::string remedy =
      "Write it with libMesh's: meshtool-opt -i " + file.path.filename().string() + " -o mesh.exo";
  ElementMesh mesh =
      by_grid_in(file, "in the old layout, with only quadrilaterals or hexahedra. " + remedy);
  const std::string text = decode_text(file.bytes);
  Cursor in(text);
  in.with_place([&] {
    std::array<std::int64_t, 2> counts{};
    in.rest_of_line();
    for (std::int64_t &count : counts) {
      count = in.text<int>();
      in.rest_of_line();
    }
    for (int line = 0; line < 8; ++line)
      in.rest_of_line();
    skip_words(in, 4 * counts[0] + 2);
    if (mesh.dim() == 2)
      check_level(in, counts[1], 3, mesh, remedy);
  });
  return mesh;
}

ElementMesh read_tecplot(const MeshFile &file) {
  const std::string remedy = "Convert it with: " + by_meshio(file, "tecplot");
  ElementMesh mesh = by_grid_in(
      file,
      "have one zone of quadrilaterals, as text, with its variables' names in quotes. " + remedy);
  // Lower case, with a blank for each comma and equals sign, and without comments.
  std::string text;
  const std::string lines = decode_text(file.bytes);
  for (Cursor in(lines); in.n_left() > 0;)
    if (const std::string line(in.rest_of_line()); !starts_with(line, "#"))
      text += folded(line) + '\n';
  std::replace_if(
      text.begin(), text.end(), [](char c) { return c == ',' || c == '='; }, ' ');
  if (text.find("\nzone ", text.find("zone ")) != std::string::npos)
    throw DataError("it has several zones, and only a file with one can be read. Join them in "
                    "Tecplot, and export the mesh as CGNS.");
  Cursor in(text);
  in.skip_to("variables");
  std::vector<std::string_view> variables;
  for (in.word(); in.peek().substr(0, 1) == "\"";)
    variables.push_back(in.word());
  in.skip_to("zone");
  // As for GridIn, the data begin at the first line with no letter but an exponent's.
  std::map<std::string_view, std::int64_t> options{{"i", 1}, {"j", 1}};
  bool is_block = false;
  for (Cursor next = in;
       next.rest_of_line().find_first_not_of("0123456789+-.e ") != std::string::npos; in = next)
    for (Cursor line(in.rest_of_line()); !line.at_end();) {
      const std::string_view word = line.word();
      options[word] = std::clamp<std::int64_t>(to_integer(line.peek()).value_or(1), 1, INT32_MAX);
      is_block = is_block || word == "block" || word == "feblock";
    }
  const std::int64_t n_nodes = options.count("n") > 0 ? options["n"] : options["i"] * options["j"];
  const std::int64_t z = std::find(variables.begin(), variables.end(), "\"z\"") - variables.begin();
  const auto n_variables = static_cast<std::int64_t>(variables.size());
  if (z < n_variables) {
    skip_words(in, is_block ? z * n_nodes : z);
    check_level(in, n_nodes, is_block ? 1 : n_variables, mesh, remedy);
  }
  return mesh;
}

bool is_ucd(const MeshFile &file) {
  Cursor in(file.head);
  while (in.peek().substr(0, 1) == "#") {
    in.word();
    in.rest_of_line();
  }
  return (file.ending == ".ucd" || file.ending == ".inp") && to_integer(in.peek()).value_or(0) > 0;
}

const bool reads_ucd = add_mesh_format(
    {"a UCD mesh, which begins with its counts", {".ucd"}, is_ucd, [](const MeshFile &file) {
       return by_grid_in(file, "have only quadrilaterals or hexahedra. Convert other cells with: " +
                                   by_meshio(file, "avsucd"));
     }});

const bool reads_xda = add_mesh_format({"an XDA mesh",
                                        {".xda"},
                                        [](const MeshFile &file) { return file.ending == ".xda"; },
                                        read_xda});

const bool reads_tecplot =
    add_mesh_format({"a Tecplot mesh in text, which names its VARIABLES",
                     {".dat", ".plt"},
                     [](const MeshFile &file) {
                       return (file.ending == ".dat" || file.ending == ".plt") &&
                              folded(file.head).find("variables") != std::string::npos;
                     },
                     read_tecplot});

const bool reads_triangulation = add_mesh_format(
    {"a VTU file, which is XML with an UnstructuredGrid",
     {".vtu"},
     [](const MeshFile &file) {
       return file.head[0] == '<' && file.bytes.find("<dealiiData") != std::string::npos;
     },
     [](const MeshFile &file) {
       return by_grid_in(
           file, "end in .vtu. The triangulation in it must be from this version of deal.II.");
     }});

} // namespace
} // namespace dpgstar
