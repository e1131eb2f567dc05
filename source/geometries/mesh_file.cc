#include "geometries/mesh_file.h"

#include "base/files.h"
#include "base/text.h"
#include "formats/grid_in_reader.h"
#include "mesh/element_repair.h"
#include "mesh/mesh_conversion.h"
#include "mesh/shape_finding.h"
#include "mesh/touching_pieces.h"
#include "shapes/border.h"

#include <algorithm>

namespace dpgstar {
namespace {

/// The names and numbers that the entries give for boundaries and regions, in lower case.
std::set<std::string> named_places(const Parameters &parameters) {
  std::set<std::string> places;
  for (const Entry &entry : parameters.given()) {
    const std::string value = folded(entry.value);
    std::vector<std::string> lists;
    if (entry.path.substr(entry.path.rfind('/') + 1) == "Boundaries")
      lists.push_back(value);
    for (const std::string &circle : split(entry.path == "Mesh/Circles" ? value : "", ';'))
      lists.push_back(circle.substr(0, circle.rfind(':')));
    for (std::size_t at = value.find("in("); at != std::string::npos;
         at = value.find("in(", at + 1))
      if (at == 0 || std::isalpha(static_cast<unsigned char>(value[at - 1])) == 0)
        lists.push_back(value.substr(at + 3, value.find(')', at) - at - 3));
    for (const std::string &list : lists)
      for (const std::string &word : split(list, ','))
        places.insert(unquoted(word));
  }
  return places;
}

/// A parameter file that uses only deal.II's numbers also has deal.II's 0: all that has no number.
void keep_meaning_of_zero(ElementMesh &mesh, const Parameters &parameters) {
  const std::set<std::string> places = named_places(parameters);
  const auto is_named = [&](const ElementMesh::Set &set) {
    return set.escapes_grid_in &&
           places.count(set.name.empty() ? std::to_string(set.number) : folded(set.name)) > 0;
  };
  if (places.count("0") + places.count("untagged") > 0 &&
      std::none_of(mesh.sets.begin(), mesh.sets.end(), is_named))
    for (ElementMesh::Set &set : mesh.sets)
      set.tags = set.tags && !set.escapes_grid_in;
}

/// Refuses pieces that overlap, and those that touch unless the entry says what is meant.
void check_contacts(const CoarseMesh &mesh, const Entry &touching) {
  const std::string contact = find_contact(mesh);
  // The chords of one curve overlap a little where two pieces only touch.
  if (has_pieces(mesh) || !contact.empty())
    refuse_overlap(mesh, 0.5);
  if (contact.empty() || touching.value == "separate")
    return;
  if (touching.value == "merge")
    touching.refuse("the pieces that touch at " + contact +
                    " have different faces there, and cannot be merged. Mesh them together, as "
                    "after Gmsh's BooleanFragments.");
  throw DataError("the mesh has pieces that touch at " + contact +
                  " without sharing nodes. Set Mesh/Touching pieces = merge to join them, or "
                  "separate if a boundary between them is meant.");
}

CoarseMesh read_mesh_file(const Parameters &parameters, const Symbols &symbols) {
  const Entry file = parameters["Mesh/File"];
  if (file.value.empty())
    parameters["Mesh/Geometry"].refuse("set Mesh/File to the path of the mesh.");
  const Entry scale = parameters["Mesh/Scale"];
  const double factor = symbols.number(scale);
  if (!(factor >= 1e-30 && factor <= 1e30))
    scale.refuse("it must be a positive number, from 1e-30 to 1e30.");
  const Entry touching = parameters["Mesh/Touching pieces"];
  std::string place;
  try {
    std::string bytes = read_file(file.value, max_mesh_bytes);
    place = file.value + ": ";
    ElementMesh elements = read_mesh({file.value, std::move(bytes), symbols.dim});
    const double rounding = factor * rounding_of(elements);
    for (Position &node : elements.nodes)
      node *= factor;
    keep_meaning_of_zero(elements, parameters);
    const int n_merged = touching.value == "merge" ? merge_touching_faces(elements) : 0;
    note_loose_faces(elements);
    const std::vector<std::string> warnings = elements.warnings;
    const auto check = [&](const CoarseMesh &cells) { check_contacts(cells, touching); };
    const bool has_given_shapes = !parameters["Mesh/Circles"].value.empty() ||
                                  !parameters.subsections("Mesh/Surfaces").empty();
    const bool recognizes = parameters["Mesh/Curved boundaries"].value == "recognize";
    CoarseMesh mesh = recognizes ? to_coarse_mesh_with_shapes(std::move(elements), symbols.dim,
                                                              rounding, has_given_shapes, check)
                                 : to_coarse_mesh(std::move(elements), symbols.dim);
    if (!recognizes)
      check(mesh);
    mesh.warnings = warnings;
    if (n_merged > 0)
      mesh.notes.push_back("touching pieces are merged at " + grouped(n_merged) + " nodes.");
    return mesh;
  } catch (const DataError &error) {
    file.refuse(place + error.what());
  }
}

const bool registered = Geometries::add(
    {"file",
     "the mesh in File. Its physical groups or sets are the boundaries and the regions, and what "
     "is "
     "in none is 'untagged'.",
     {{"Mesh/File", "", Pattern::path(),
       "A mesh of Gmsh, Abaqus or CalculiX, or in the format UNV, VTK, VTU or Exodus II. The path "
       "is "
       "relative to this file."},
      {"Mesh/Scale", "1", Pattern::text(),
       "Multiplies the file's coordinates: 1e-3 turns millimetres into metres. All other entries "
       "are "
       "in the new unit."},
      {"Mesh/Touching pieces", "warn", Pattern::choice({"warn", "merge", "separate"}),
       "For cells of the file that touch along a face without sharing nodes. 'merge' joins them. "
       "'separate' leaves a boundary between them. 'warn' says neither, so such a mesh is "
       "refused."},
      {"Mesh/Curved boundaries", "recognize", Pattern::choice({"recognize", "as meshed"}),
       "'recognize' finds the circles, cylinders and other smooth shapes behind the file's "
       "elements, and bends the cells onto them. 'as meshed' takes the elements as they are."}},
     read_mesh_file});

/// It gave a group 0 no name.
NamedSets without_group_zero(const NamedSets &sets) {
  std::vector<NamedSets::Set> rest;
  std::copy_if(sets.all().begin(), sets.all().end(), std::back_inserter(rest),
               [](const NamedSets::Set &set) { return set.number != 0; });
  return {"", rest};
}

} // namespace

std::optional<CoarseMesh> mesh_file_as_first_released(const Parameters &parameters) {
  const std::string path = parameters["Mesh/File"].value;
  const MeshFile file(path, read_file(path, max_mesh_bytes), parameters["Dimension"].integer());
  if (!starts_with(file.head, "$")) {
    std::optional<ElementMesh> elements = read_with_grid_in(file, file.dim);
    return elements ? std::optional(to_coarse_mesh(std::move(*elements), file.dim)) : std::nullopt;
  }
  const ElementMesh elements = read_mesh(file);
  CoarseMesh mesh = to_coarse_mesh(elements, file.dim);
  for (const ElementMesh::Set &set : elements.sets)
    if (const int codimension = mesh.dim() - elements.elements[set.elements[0]].type->dim;
        set.number == 0 && codimension < 2) {
      NamedSets &sets = codimension == 0 ? mesh.regions : mesh.boundaries;
      sets = without_group_zero(sets);
    }
  return mesh;
}

} // namespace dpgstar
