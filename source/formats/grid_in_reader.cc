#include "formats/grid_in_reader.h"

#include "base/child_process.h"
#include "base/text.h"

#include <dpgstar/base/errors.h>

#include <deal.II/grid/grid_in.h>
#include <deal.II/grid/tria.h>

#include <sstream>
#include <utility>

namespace dpgstar {
namespace {

template <typename Object>
void add_object(const Object &object, int dim, int id, ElementMesh &mesh, NumberedSets &sets) {
  const ElementType *type = ElementType::of(dim, object->n_vertices());
  if (type == nullptr)
    throw DataError("pyramids cannot be used.");
  std::vector<int> nodes(type->n_corners);
  // Gmsh goes round a quadrilateral, and deal.II goes across.
  for (int v = 0; v < type->n_corners; ++v)
    nodes[v] = object->vertex_index(type->is_box() ? v ^ ((v >> 1) & 1) : v);
  if (const int element = mesh.add_element(*type, nodes); id != 0)
    sets.add(mesh, element, id);
}

/// From 9.6 on, GridIn answers some files with MPI_Abort, which ends all ranks even from a child
/// process. While this object lives, it throws instead.
class NoAbort {
public:
  ~NoAbort() { may_abort = before; }

private:
  bool &may_abort = dealii::deal_II_exceptions::internals::allow_abort_on_exception;
  bool before = std::exchange(may_abort, false);
};

template <int dim, int spacedim>
ElementMesh read(const MeshFile &file) {
  using Reader = dealii::GridIn<dim, spacedim>;
  const std::map<std::string, typename Reader::Format> formats{
      {".vtk", Reader::vtk},
      {".vtu", Reader::vtu},
      {".ucd", Reader::ucd},
      {".inp", starts_with(file.head, "*") ? Reader::abaqus : Reader::ucd},
      {".unv", Reader::unv},
      {".xda", Reader::xda},
      {".dbmesh", Reader::dbmesh},
      {".dat", Reader::tecplot},
      {".plt", Reader::tecplot}};
  const NoAbort no_abort;
  dealii::Triangulation<dim, spacedim> triangulation;
  std::istringstream text(decode_text(file.bytes));
  Reader(triangulation).read(text, formats.at(file.ending));
  if (triangulation.n_active_cells() == 0)
    throw DataError("no cells");
  return element_mesh_of(triangulation);
}

} // namespace

template <int dim, int spacedim>
ElementMesh element_mesh_of(const dealii::Triangulation<dim, spacedim> &triangulation,
                            const std::map<std::pair<int, int>, std::string> &names) {
  ElementMesh mesh;
  NumberedSets sets;
  for (const dealii::Point<spacedim> &vertex : triangulation.get_vertices())
    mesh.nodes.emplace_back(vertex[0], vertex[1], spacedim == 3 ? vertex[spacedim - 1] : 0);
  for (const auto &cell : triangulation.active_cell_iterators()) {
    add_object(cell, dim, cell->material_id(), mesh, sets);
    for (const auto &face : cell->face_iterators())
      if (face->at_boundary())
        add_object(face, dim - 1, face->boundary_id(), mesh, sets);
  }
  sets.move_into(mesh, names);
  return mesh;
}

template ElementMesh element_mesh_of(const dealii::Triangulation<2> &,
                                     const std::map<std::pair<int, int>, std::string> &);
template ElementMesh element_mesh_of(const dealii::Triangulation<3> &,
                                     const std::map<std::pair<int, int>, std::string> &);

std::optional<ElementMesh> read_with_grid_in(const MeshFile &file, int dim) {
  // These formats have three coordinates for a 2D mesh too, and its plane may be tilted.
  const bool has_z = file.ending == ".vtk" || file.ending == ".ucd" ||
                     (file.ending == ".inp" && !starts_with(file.head, "*"));
  const auto work = [&] { return (dim == 3 ? read<3, 3> : has_z ? read<2, 3> : read<2, 2>)(file); };
  // GridIn checks little in a release build, and a damaged file can crash it or make it loop. So a
  // child process tries first.
  const auto size = static_cast<double>(file.bytes.size());
  const auto trial = [&] { return std::to_string(work().elements.size()); };
  try {
    if (in_child_process(trial, 2 + size / 1e5, 5e8 + 2000 * size))
      return work();
  } catch (const std::exception &) {
    return std::nullopt;
  }
  return std::nullopt;
}

} // namespace dpgstar
