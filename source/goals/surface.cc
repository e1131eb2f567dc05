#include "goals/surface.h"

#include "base/text.h"

namespace dpgstar {
namespace {

/// Empty where NamedSets::find would refuse.
std::set<int> ids_if_any(const NamedSets &sets, const std::string &word, const Entry &entry) {
  try {
    return sets.find(word, entry);
  } catch (const InputError &) {
    return {};
  }
}

/// Those that a name stands for inside the domain.
std::set<int> inner_faces(const CoarseMesh &mesh, const std::string &word, const Entry &entry) {
  return folded(word) == "all" ? std::set<int>() : ids_if_any(mesh.inner_surfaces, word, entry);
}

} // namespace

Surface::Surface(const CoarseMesh &mesh, const Entry &boundaries, const Entry &side)
    : names(boundaries) {
  const bool has_side = !trim(side.value).empty();
  std::set<int> outer;
  std::set<int> all;
  for (const std::string &word : split(boundaries.value, ','))
    if (std::set<int> inner = inner_faces(mesh, word, boundaries); !inner.empty()) {
      std::set<int> ids = ids_if_any(mesh.boundaries, word, boundaries);
      if (!has_side && ids.empty())
        boundaries.refuse("'" + word + "' lies inside the domain. Set " + side.path +
                          " to the region out of which its normal points.");
      outer.merge(ids);
      if (has_side)
        all.merge(inner);
    } else if (has_side) {
      outer.merge(mesh.boundaries.find(word, boundaries));
    }
  if (all.empty())
    outer = mesh.boundaries.find_all(boundaries.value, boundaries);
  for (int c = 0; c < static_cast<int>(mesh.cells().size()); ++c)
    for (int face = 0; face < 2 * mesh.dim(); ++face)
      if (outer.count(mesh.boundary_id(c, face)) > 0)
        all.insert(CellFace{c, face}.id());

  if (has_side)
    regions = mesh.regions.find_all(side.value, side);
  std::set<std::vector<int>> seen;
  for (const int id : all) {
    const auto [cell, face] = CellFace::of(id);
    if (has_side && regions.count(mesh.region_id(cell)) == 0)
      continue;
    if (has_side &&
        !seen.insert(part_vertices(mesh.dim(), mesh.cells()[cell], face_part(mesh.dim(), face)))
             .second)
      side.refuse("'" + side.value + "' lies on both sides of the surface, as at " +
                  mesh.shape(cell, 2).place() + ". The surface must part it from another region.");
    faces.insert({cell, face});
    boundary_ids.insert(mesh.boundary_id(cell, face));
  }
  if (has_side && faces.empty())
    side.refuse("'" + side.value + "' does not touch '" + boundaries.value + "'.");
}

bool Surface::has(const CellTable &table, int cell, int face) const {
  const CoarseBox &box = table.cells[cell].box;
  return box.reaches(face) && faces.count(CellFace{box.cell, face}) > 0;
}

std::vector<Patch> Surface::patches(const CoarseMesh &mesh) const {
  std::vector<Patch> result;
  result.reserve(faces.size());
  for (const CellFace &id : faces)
    result.push_back({mesh.shape(id.cell), id.face});
  return result;
}

} // namespace dpgstar
