#include "base/files.h"
#include "base/text.h"
#include "conversion/element_repair.h"
#include "conversion/mesh_conversion.h"
#include "conversion/shape_finding.h"
#include "conversion/touching_pieces.h"
#include "formats/mesh_format.h"
#include "geometries/former_zero.h"
#include "shapes/border.h"

#include <dpgstar/mesh/geometries.h>

#include <algorithm>

namespace dpgstar {
namespace {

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
    const std::set<std::string> unnumbered = unnumbered_sets(elements);
    if (parameters["Mesh/Untagged"].value == "without a number")
      for (ElementMesh::Set &set : elements.sets)
        set.tags = set.tags && !set.escapes_grid_in;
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
    refuse_former_zero(parameters, mesh, unnumbered);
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
      {"Mesh/Untagged", "check", Pattern::choice({"check", "in no set", "without a number"}),
       "What 0 and 'untagged' stand for. 'without a number' is deal.II's 0, which also has the "
       "sets that only have a name. 'check' is 'in no set', but refuses a file that release 0.2 "
       "read "
       "the other way."},
      {"Mesh/Curved boundaries", "recognize", Pattern::choice({"recognize", "as meshed"}),
       "'recognize' finds the circles, cylinders and other smooth shapes behind the file's "
       "elements, and bends the cells onto them. 'as meshed' takes the elements as they are."}},
     read_mesh_file});

} // namespace
} // namespace dpgstar
