#include "geometries/axis.h"

#include "base/text.h"

#include <algorithm>

namespace dpgstar {

CoarseMesh with_axis(CoarseMesh mesh, const Entry &coordinates) {
  if (coordinates.value != "axisymmetric")
    return mesh;
  if (mesh.dim() != 2)
    coordinates.refuse("an axisymmetric problem is solved on a plane section. Set Dimension = 2.");
  const double noise = 1e-9 * mesh.upper().x();
  if (mesh.lower().x() < -noise)
    coordinates.refuse(
        "x is the radius, but the mesh reaches x = " + formatted("%g", mesh.lower().x()) +
        ". Give only the half to the right of the y axis.");
  const int axis = mesh.boundaries.labels().rbegin()->first + 1;
  std::set<int> elsewhere;
  std::set<int> on_axis;
  for (int cell = 0; cell < static_cast<int>(mesh.cells().size()); ++cell)
    for (int face = 0; face < 4; ++face)
      if (const int id = mesh.boundary_id(cell, face); id >= 0) {
        const CellShape shape = mesh.shape(cell, 4);
        const bool is_axis =
            shape.origin.x() +
                shape.offsets_at(face_grid(2, face, {0, 0.5, 1})).row(0).maxCoeff() <=
            noise;
        (is_axis ? on_axis : elsewhere).insert(id);
        mesh.set_boundary_id(cell, face, is_axis ? axis : id);
      }
  if (on_axis.empty())
    return mesh;

  // A boundary that lies only there still names it. Any other loses those faces.
  std::vector<NamedSets::Set> sets = mesh.boundaries.all();
  for (NamedSets::Set &set : sets) {
    const bool had_faces = !set.ids.empty();
    for (const int id : on_axis)
      if (elsewhere.count(id) == 0)
        set.ids.erase(id);
    if (had_faces && set.ids.empty())
      set.ids = {axis};
  }
  if (std::none_of(sets.begin(), sets.end(),
                   [](const NamedSets::Set &set) { return folded(set.name) == "axis"; }))
    sets.push_back({"axis", NamedSets::no_number, {axis}});
  else
    sets.push_back({"the axis", NamedSets::no_number, {axis}, false});
  mesh.boundaries = {"boundary", sets};
  if (!mesh.boundary_numbers.empty())
    mesh.boundary_numbers.resize(axis + 1, mesh.boundary_numbers[*on_axis.begin()]);
  mesh.axis_id = axis;
  return mesh;
}

} // namespace dpgstar
