#include "mesh/mesh.h"

#include "mesh/former_cells.h"
#include "mesh/periodicity.h"
#include "mesh/tabulate_cells.h"

#include <dpgstar/base/parallel.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/grid/tria_description.h>

#include <cstring>

namespace dpgstar {
namespace {

template <int dim>
void create_cells(const CoarseMesh &coarse, const Trees &trees,
                  dealii::Triangulation<dim> &triangulation) {
  const Trees::Corners roots = trees.corners(coarse);
  std::vector<dealii::Point<dim>> vertices(roots.vertices.size());
  for (std::size_t v = 0; v < vertices.size(); ++v)
    for (int d = 0; d < dim; ++d)
      vertices[v][d] = roots.vertices[v][d];
  std::vector<dealii::CellData<dim>> cells(roots.cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c)
    std::copy_n(roots.cells[c].begin(), 1 << dim, cells[c].vertices.begin());
  triangulation.create_triangulation(vertices, cells, {});
  for (const auto &cell : triangulation.active_cell_iterators()) {
    const int holder = trees.root(cell->index()).coarse;
    cell->set_material_id(coarse.region_number(coarse.region_id(holder)));
    for (int face = 0; face < 2 * dim; ++face)
      if (cell->at_boundary(face))
        cell->face(face)->set_boundary_id(coarse.boundary_number(coarse.boundary_id(holder, face)));
  }
}

/// The work on a cell grows like the size of its blocks.
unsigned cost_of_cell(int dim, int order) {
  return power(order + 1, 2 * dim - 1);
}

} // namespace

template <int dim>
Mesh<dim>::Mesh(const CoarseMesh &coarse, int refinements, int order, MPI_Comm comm,
                const Cuts &cuts)
    : coarse(coarse), comm(comm) {
  plant(cuts, refinements, order);
}

template <int dim>
void Mesh<dim>::plant(const Cuts &cuts, int refinements, int order) {
  const auto trees = std::make_shared<const Trees>(coarse, cuts);
  forest = std::make_unique<Triangulation>(comm);
  create_cells(coarse, *trees, *forest);
  forest->refine_global(refinements);
  table = std::make_unique<CellTable>(tabulate_cells(
      *forest, coarse, trees, std::vector<int>(forest->n_locally_owned_active_cells(), order)));
}

template <int dim>
Mesh<dim>::Mesh(Mesh &&other) noexcept = default;

template <int dim>
Mesh<dim>::~Mesh() = default;

template <int dim>
std::vector<Inheritance> Mesh<dim>::refine(const std::vector<CellChange> &changes,
                                           const std::vector<DenseVector> &carried) {
  std::vector<Inheritance> inherited(changes.size());
  for (std::size_t c = 0; c < changes.size(); ++c)
    inherited[c] = {false, table->cells[c].order, carried.empty() ? DenseVector() : carried[c]};
  inherited = apply(changes, inherited);
  // No cell is split twice, since to split every cell once would also make the sides alike.
  while (table->is_periodic) {
    const std::vector<bool> splits = coarser_than_their_copies(*table);
    if (!on_any_rank(std::count(splits.begin(), splits.end(), true) > 0, table->comm()))
      break;
    std::vector<CellChange> more(splits.size());
    for (std::size_t c = 0; c < more.size(); ++c)
      more[c] = {splits[c], table->cells[c].orders};
    inherited = apply(more, inherited);
  }
  return inherited;
}

template <int dim>
std::vector<Inheritance> Mesh<dim>::cut(const Cuts &cuts, const std::vector<CellChange> &changes,
                                        const std::vector<DenseVector> &carried) {
  const FormerCells former(*table, changes, carried);
  plant(cuts, 0, 1);
  // The last pass gives the finest cells their orders.
  for (bool splits = true; splits;) {
    std::vector<CellChange> next(table->n_owned());
    splits = false;
    for (int c = 0; c < table->n_owned(); ++c) {
      next[c] = former.change_of(table->cells[c]);
      splits = splits || next[c].split;
    }
    splits = on_any_rank(splits, table->comm());
    refine(next);
  }
  std::vector<Inheritance> inherited(table->n_owned());
  for (int c = 0; c < table->n_owned(); ++c)
    inherited[c] = former.inheritance_of(table->cells[c]);
  return inherited;
}

template <int dim>
std::vector<Inheritance> Mesh<dim>::apply(const std::vector<CellChange> &changes,
                                          const std::vector<Inheritance> &sources) {
  using Iterator = typename Triangulation::cell_iterator;
  std::vector<int> row_of(forest->n_active_cells());
  int row = 0;
  for (const auto &cell : forest->active_cell_iterators())
    if (cell->is_locally_owned()) {
      row_of[cell->active_cell_index()] = table->rows[row];
      if (changes[table->rows[row++]].split && cell->level() < deepest_level(dim))
        cell->set_refine_flag();
    }

  // A message is the new orders, and then the cell's source.
  const auto pack = [&](const Iterator &cell, auto /*status*/) {
    const int c = row_of[cell->active_cell_index()];
    std::vector<double> message{static_cast<double>(changes[c].orders.code()),
                                static_cast<double>(sources[c].old_order),
                                sources[c].was_split ? 1.0 : 0.0};
    message.insert(message.end(), sources[c].values.begin(), sources[c].values.end());
    std::vector<char> bytes(message.size() * sizeof(double));
    std::memcpy(bytes.data(), message.data(), bytes.size());
    return bytes;
  };
  const unsigned handle = forest->register_data_attach(pack, true);
  const boost::signals2::scoped_connection weights =
      forest->signals.weight.connect([&](const Iterator &cell, auto /*status*/) {
        return cost_of_cell(dim, changes[row_of[cell->active_cell_index()]].orders.highest());
      });
  forest->execute_coarsening_and_refinement();

  row_of.assign(forest->n_active_cells(), 0);
  row = 0;
  for (const auto &cell : forest->active_cell_iterators())
    if (cell->is_locally_owned())
      row_of[cell->active_cell_index()] = row++;
  std::vector<int> orders(row);
  std::vector<Inheritance> inherited(row);
  forest->notify_ready_to_unpack(handle, [&](const Iterator &cell, auto /*status*/,
                                             const auto &bytes) {
    DenseVector message(bytes.size() / sizeof(double));
    std::memcpy(message.data(), &bytes.front(), bytes.size());
    for (unsigned child = 0; child < std::max(1U, cell->n_children()); ++child) {
      const int c = row_of[(cell->has_children() ? cell->child(child) : cell)->active_cell_index()];
      orders[c] = static_cast<int>(message[0]);
      inherited[c] = {cell->has_children() || message[2] > 0, static_cast<int>(message[1]),
                      message.tail(message.size() - 3)};
    }
  });
  table = std::make_unique<CellTable>(tabulate_cells(*forest, coarse, table->trees, orders));
  std::vector<Inheritance> by_row(inherited.size());
  for (std::size_t c = 0; c < inherited.size(); ++c)
    by_row[table->rows[c]] = std::move(inherited[c]);
  return by_row;
}

template class Mesh<2>;
template class Mesh<3>;

} // namespace dpgstar
