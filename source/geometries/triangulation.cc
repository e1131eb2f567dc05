// From a user's deal.II Triangulation to a CoarseMesh.

#include "base/assertion.h"
#include "coarse/cell_parts.h"
#include "conversion/mesh_conversion.h"
#include "formats/grid_in_reader.h"

#include <dpgstar/geometries/triangulation.h>

#include <deal.II/base/table.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/manifold.h>

#include <typeinfo>

namespace dpgstar {
namespace {

template <int dim>
using ActiveCell = typename dealii::Triangulation<dim>::active_cell_iterator;

/// Calls visit(object) for the edges of a cell, and in 3D for its faces too.
template <int dim, typename Visit>
void for_each_side(const ActiveCell<dim> &cell, const Visit &visit) {
  for (const unsigned l : cell->line_indices())
    visit(cell->line(l));
  if constexpr (dim == 3)
    for (const unsigned f : cell->face_indices())
      visit(cell->face(f));
}

template <int dim>
void check_usable(const dealii::Triangulation<dim> &triangulation) {
  if (triangulation.n_active_cells() == 0)
    throw DataError("the triangulation has no cells.");
  if (dynamic_cast<const dealii::parallel::DistributedTriangulationBase<dim> *>(&triangulation) &&
      (triangulation.n_levels() > 1 ||
       !dynamic_cast<const dealii::parallel::distributed::Triangulation<dim> *>(&triangulation)))
    throw DataError("every rank needs the whole triangulation, and this one is distributed. Give a "
                    "serial one, or give it unrefined and set Mesh/Initial refinements.");
  if (!triangulation.get_periodic_face_map().empty())
    throw DataError("the triangulation has periodic faces, which cannot be used.");
  for (const auto &cell : triangulation.active_cell_iterators())
    for_each_side<dim>(cell, [](const auto &side) {
      if (side->has_children())
        throw DataError("the triangulation has hanging nodes. Give it without its local "
                        "refinement, and do that by Simulation::refine or Adaptivity/Marking.");
    });
}

template <int dim>
Position position_of(const dealii::Point<dim> &point) {
  return {point[0], point[1], dim == 3 ? point[dim - 1] : 0};
}

template <int dim>
WeightedMeans means_on(const dealii::Manifold<dim> &manifold) {
  return [&manifold](const Positions &points, const Matrix &weights) {
    std::vector<dealii::Point<dim>> around(points.cols());
    dealii::Table<2, double> table(weights.rows(), weights.cols());
    for (Index j = 0; j < points.cols(); ++j) {
      for (int d = 0; d < dim; ++d)
        around[j][d] = points(d, j);
      for (Index i = 0; i < weights.rows(); ++i)
        table(i, j) = weights(i, j);
    }
    std::vector<dealii::Point<dim>> means(weights.rows());
    manifold.get_new_points(dealii::make_array_view(around), table, dealii::make_array_view(means));
    Positions result(3, weights.rows());
    for (Index i = 0; i < result.cols(); ++i)
      result.col(i) = position_of(means[i]);
    return result;
  };
}

/// The part of our cell that a side of the user's is. The two cells may be turned or mirrored.
template <typename Side>
int part_of_side(const Side &side, const CoarseMesh &mesh, int cell) {
  const CellVertices &corners = mesh.cells()[cell];
  int sum = 0;
  for (const unsigned v : side->vertex_indices()) {
    const auto end = corners.begin() + power(2, mesh.dim());
    const auto same = std::find_if(corners.begin(), end, [&](int vertex) {
      return mesh.vertices()[vertex] == position_of(side->vertex(v));
    });
    DPGSTAR_ASSERT(same != end, "the conversion keeps the cells' order and their vertices");
    sum += vertex_part(static_cast<int>(same - corners.begin()));
  }
  return sum / static_cast<int>(side->n_vertices());
}

template <int dim>
void add_manifolds(const dealii::Triangulation<dim> &triangulation, CoarseMesh &mesh) {
  std::vector<ActiveCell<dim>> cells;
  std::map<dealii::types::manifold_id, WeightedMeans> curved;
  for (const auto &cell : triangulation.active_cell_iterators())
    for_each_side<dim>(cells.emplace_back(cell), [&](const auto &side) {
      // A class derived from FlatManifold is curved by its project_to_manifold.
      if (const auto &manifold = side->get_manifold();
          typeid(manifold) != typeid(dealii::FlatManifold<dim>))
        curved.try_emplace(side->manifold_id(), means_on<dim>(manifold));
    });
  if (curved.empty())
    return;
  if (cells.size() != mesh.cells().size())
    throw DataError("the triangulation has curved manifolds, which cannot be followed because " +
                    mesh.notes.front() + " Give it as such cells, or refine it once.");
  mesh.follow_manifolds([&](int cell) {
    PartManifolds manifolds{};
    for_each_side<dim>(cells[cell], [&](const auto &side) {
      if (const auto found = curved.find(side->manifold_id()); found != curved.end())
        manifolds[part_of_side(side, mesh, cell)] = &found->second;
    });
    return manifolds;
  });
}

template <int dim>
CoarseMesh convert(const dealii::Triangulation<dim> &triangulation, const GivenMesh &given) {
  check_usable(triangulation);
  std::map<std::pair<int, int>, std::string> all_names;
  for (const auto &[of_dimension, names] :
       {std::pair(dim - 1, given.boundary_names), std::pair(dim, given.material_names)}) {
    // To deal.II, 0 is an id like any other.
    all_names[{of_dimension, 0}] = "0";
    for (const auto &[id, name] : names)
      all_names[{of_dimension, id}] = name;
  }
  CoarseMesh mesh = to_coarse_mesh(element_mesh_of(triangulation, all_names), dim);
  add_manifolds(triangulation, mesh);
  return mesh;
}

} // namespace

CoarseMesh to_coarse_mesh(const GivenMesh &given) {
  return std::visit([&](const auto *triangulation) { return convert(*triangulation, given); },
                    given.triangulation);
}

Geometries::Maker geometry_of_triangulation(const TriangulationMaker<2> &in_2d,
                                            const TriangulationMaker<3> &in_3d,
                                            const IdNames &boundary_names,
                                            const IdNames &material_names) {
  return [=](const Parameters &parameters, const Symbols &symbols) {
    const auto make = [&](const auto &maker, auto &&triangulation) {
      if (!maker)
        throw DataError("this geometry does not exist in " + std::to_string(symbols.dim) +
                        "D. Set Dimension = " + std::to_string(5 - symbols.dim) + ".");
      maker(triangulation, parameters, symbols);
      return to_coarse_mesh(GivenMesh(triangulation, boundary_names, material_names));
    };
    return symbols.dim == 2 ? make(in_2d, dealii::Triangulation<2>())
                            : make(in_3d, dealii::Triangulation<3>());
  };
}

} // namespace dpgstar
