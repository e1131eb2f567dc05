#include "geometries/exact_shapes.h"

#include "base/text.h"
#include "coarse/cell_parts.h"
#include "coarse/curved/implicit_surface.h"
#include "conversion/touching_pieces.h"

#include <algorithm>

namespace dpgstar {
namespace {

using Circle = CoarseMesh::Sphere;

std::vector<Circle> read_circles(const Entry &entry, const CoarseMesh &mesh,
                                 const Symbols &symbols) {
  std::vector<Circle> circles;
  for (const std::string &circle : split(entry.value, ';')) {
    const std::size_t colon = circle.rfind(':');
    if (colon == std::string::npos)
      entry.refuse("cannot read '" + circle +
                   "'. Write a boundary and its centre, as in 'hole: 0.5, 0'.");
    circles.push_back({mesh.boundaries.find_all(trim(circle.substr(0, colon)), entry),
                       symbols.point({entry.path, circle.substr(colon + 1), entry.location})});
  }
  return circles;
}

/// Through the boundary's first vertex, as in CoarseMesh::add_spheres.
ImplicitSurface as_surface(const Circle &circle, Entry entry, const CoarseMesh &mesh) {
  const int dim = mesh.dim();
  auto first = static_cast<int>(mesh.vertices().size());
  for (int c = 0; c < static_cast<int>(mesh.cells().size()); ++c)
    for (int face = 0; face < 2 * dim; ++face)
      if (circle.boundary_ids.count(mesh.boundary_id(c, face)) > 0)
        first = std::min(first, part_vertices(dim, mesh.cells()[c], face_part(dim, face))[0]);
  entry.value = "-" + exact_text((mesh.vertices()[first] - circle.centre).squaredNorm());
  for (int d = 0; d < dim; ++d)
    entry.value += std::string(" + (") + "xyz"[d] + " - (" + exact_text(circle.centre[d]) + "))^2";
  return ImplicitSurface(Expression(entry, {dim, {}}), circle.boundary_ids);
}

/// In 3D, whether shapes were found beside these, with which they may share an edge.
bool has_other_primitives(const CoarseMesh &mesh, const std::vector<Circle> &circles) {
  return mesh.dim() == 3 &&
         std::any_of(mesh.found.faces.begin(), mesh.found.faces.end(), [&](const auto &face) {
           const int id = mesh.boundary_id(face.first.cell, face.first.face);
           return mesh.found.primitive_of(face.second) != nullptr &&
                  std::none_of(circles.begin(), circles.end(), [&](const Circle &circle) {
                    return circle.boundary_ids.count(id) > 0;
                  });
         });
}

const NamedSets::Set *set_called(const std::string &word, const NamedSets &sets) {
  const std::string name = unquoted(word);
  const auto found = std::find_if(sets.all().begin(), sets.all().end(), [&](const auto &set) {
    return folded(set.name) == folded(name) ||
           (set.number != NamedSets::no_number && std::to_string(set.number) == name);
  });
  return found == sets.all().end() ? nullptr : &*found;
}

ImplicitSurface read_surface(const Entry &equation, const Entry &names, const CoarseMesh &mesh,
                             const Symbols &symbols) {
  ImplicitSurface surface(Expression(equation, symbols, 1));
  if (surface.level.is_constant())
    equation.refuse("this must depend on the coordinates, and be zero on the surface, as "
                    "'x^2 + y^2 - 1' is on the unit circle.");
  const std::vector<std::string> words = set_called(names.value, mesh.boundaries) != nullptr
                                             ? std::vector{names.value}
                                             : split(names.value, ',');
  if (words.empty())
    names.refuse("name the boundaries that lie on the surface, or a region that it bounds.");
  for (const std::string &word : words) {
    const NamedSets::Set *boundary = set_called(word, mesh.boundaries);
    if (boundary == nullptr && set_called(word, mesh.regions) != nullptr)
      surface.region_ids.merge(mesh.regions.find(word, names));
    else if (boundary != nullptr && boundary->ids.empty()) // It lies inside the domain.
      for (int c = 0; c < static_cast<int>(mesh.cells().size()); ++c)
        surface.region_ids.insert(mesh.region_id(c));
    else
      surface.boundary_ids.merge(mesh.boundaries.find(word, names));
  }
  return surface;
}

} // namespace

void declare_exact_shapes(Declarations &declarations) {
  declarations.push_back(
      {"Mesh/Circles", "", Pattern::text(),
       "Boundaries that are circles, or spheres in 3D, each with its centre: 'cylinder: 0.2, 0.2; "
       "hole: 1, 0'."});
  declarations.push_back(
      {"Mesh/Surfaces/*/Boundaries", "", Pattern::text(),
       "The boundaries that lie on this exact curve or surface. For an interface "
       "between regions, its name or that of a region beside it."});
  declarations.push_back({"Mesh/Surfaces/*/Equation", "", Pattern::text(),
                          "An expression that is zero on it, such as '(x/2)^2 + y^2 - 1'."});
}

CoarseMesh with_exact_shapes(CoarseMesh mesh, const Parameters &parameters,
                             const Symbols &symbols) {
  if (mesh.dim() != parameters["Dimension"].integer())
    parameters["Dimension"].refuse("the mesh has dimension " + std::to_string(mesh.dim()) + ".");
  const bool is_recognized = mesh.found.shapes != nullptr;
  std::vector<ImplicitSurface> surfaces;
  for (const std::string &name : parameters.subsections("Mesh/Surfaces")) {
    const Entry equation = parameters["Mesh/Surfaces/" + name + "/Equation"];
    surfaces.push_back(
        read_surface(equation, parameters.beside(equation, "Boundaries"), mesh, symbols));
  }
  const Entry circles = parameters["Mesh/Circles"];
  try {
    // Beside other surfaces a sphere is one of them, so that a common edge lies on both.
    const std::vector<Circle> all = read_circles(circles, mesh, symbols);
    if (surfaces.empty() && !all.empty() && !has_other_primitives(mesh, all))
      mesh.add_spheres(all);
    else
      for (const Circle &circle : all)
        surfaces.push_back(as_surface(circle, circles, mesh));
  } catch (const DataError &error) {
    circles.refuse(error.what());
  }
  if (!surfaces.empty())
    mesh.add_surfaces(surfaces);
  if (!mesh.found.faces.empty())
    mesh.follow_found_shapes();
  try {
    // On their true shapes, pieces that only touch no longer overlap.
    if (is_recognized && mesh.gaps.empty() && has_pieces(mesh))
      refuse_overlap(mesh, 0.01);
  } catch (const DataError &error) {
    parameters["Mesh/File"].refuse(error.what());
  }
  return mesh;
}

} // namespace dpgstar
