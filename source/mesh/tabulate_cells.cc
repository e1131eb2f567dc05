#include "mesh/tabulate_cells.h"

#include "mesh/periodicity.h"

#include <deal.II/distributed/tria.h>

namespace dpgstar {
namespace {

template <int dim>
using CellIterator = dealii::TriaIterator<dealii::CellAccessor<dim>>;

/// Numbers the vertices, then the lines, then the quadrilaterals, by deal.II's indices.
template <int dim>
std::array<Entity, max_parts> entities_of(const CellIterator<dim> &cell) {
  using Info = dealii::GeometryInfo<dim>;
  const unsigned first_line = cell->get_triangulation().n_vertices();
  std::array<Entity, max_parts> entities{};
  std::array<unsigned, Info::vertices_per_cell> vertices{};
  for (const unsigned v : Info::vertex_indices())
    entities[vertex_part(v)].id = vertices[v] = cell->vertex_index(v);

  const auto place = [&](int part, unsigned id, const auto &object) {
    const auto corner = [&](int v) {
      return std::find(vertices.begin(), vertices.end(), object->vertex_index(v)) -
             vertices.begin();
    };
    const PartAxes axes = axes_of(part);
    const auto start = corner(0);
    unsigned frame = (start >> axes.axis[0]) & 1;
    if (axes.count == 2)
      frame +=
          2 * ((start >> axes.axis[1]) & 1) + ((start ^ corner(1)) == 1 << axes.axis[1] ? 4 : 0);
    entities[part] = {id, frame};
  };
  for (unsigned l = 0; l < Info::lines_per_cell; ++l) {
    const int part = (vertex_part(Info::line_to_cell_vertices(l, 0)) +
                      vertex_part(Info::line_to_cell_vertices(l, 1))) /
                     2;
    const auto line = cell->line(l);
    place(part, first_line + line->index(), line);
  }
  if constexpr (dim == 3)
    for (const unsigned f : Info::face_indices()) {
      const auto face = cell->face(f);
      place(face_part(dim, f), first_line + cell->get_triangulation().n_raw_lines() + face->index(),
            face);
    }
  return entities;
}

template <int dim>
Cell describe(const CellIterator<dim> &cell, const CoarseMesh &coarse, const Trees &trees) {
  Cell result;
  result.entities = entities_of<dim>(cell);
  result.key = key_of<dim>(*cell);
  result.box = trees.box_of(result.key);
  result.child = static_cast<int>(result.key.path % (1U << dim));
  result.boundary_ids.fill(interior_face);
  for (int f = 0; f < 2 * dim; ++f)
    if (cell->at_boundary(f))
      result.boundary_ids[f] = coarse.boundary_id(result.box.cell, f);
  return result;
}

/// Two faces on one surface leave a Jacobian of zero along their edge, and at an apex no polynomial
/// follows the map. Its interpolant may then be tangled, and a lower degree serves. geometry_doubt
/// covers the difference.
CellShape curved_shape_of(const Cell &row, const CoarseMesh &coarse) {
  CellShape shape = coarse.shape(row.box, shape_degree(row.order));
  if (coarse.n_outer_faces(row.box.cell) < 2)
    return shape;
  const Grid grid = cell_grid(coarse.dim(), gauss_rule(row.order + 5).points);
  while (shape.degree > 1 && !(MappedPoints(shape, grid).determinant.minCoeff() > 0))
    shape = coarse.shape(row.box, shape.degree - 1);
  return shape;
}

template <int dim>
CellShape shape_of(const CellIterator<dim> &cell, const Cell &row, const CoarseMesh &coarse) {
  if (coarse.is_curved(row.box.cell))
    return curved_shape_of(row, coarse);
  CellShape shape{dim, 1, Position::Zero(), Positions::Zero(3, 1 << dim),
                  coarse.region_id(row.box.cell)};
  for (int d = 0; d < dim; ++d)
    shape.origin[d] = cell->vertex(0)[d];
  // Edge by edge. Far from the origin, the vertices' differences would have few digits.
  const StraightCell straight = coarse.straight_cell(row.box.cell);
  for (int axis = 0; axis < dim; ++axis)
    for (int v = 0; v < 1 << axis; ++v) {
      const Position start(row.box.at(0, v & 1), row.box.at(1, v >> 1), row.box.lower[2]);
      shape.nodes.col(v + (1 << axis)) =
          shape.nodes.col(v) + row.box.side(axis) * straight.jacobian_at(start).col(axis);
    }
  return shape;
}

/// A part hangs if the edge or face of the parent that holds it belongs to an active cell.
template <int dim>
void find_hanging_parts(const std::vector<CellIterator<dim>> &iterators, int n_entities,
                        std::vector<Cell> &cells) {
  std::vector<bool> is_active(n_entities);
  for (const Cell &cell : cells)
    for (int part = 0; part < n_parts(dim); ++part)
      if (part != interior_part(dim))
        is_active[cell.entities[part].id] = true;
  for (std::size_t c = 0; c < cells.size(); ++c) {
    Cell &cell = cells[c];
    if (cell.key.level == 0)
      continue;
    const bool follows_sibling = c > 0 && cells[c - 1].key.level == cell.key.level &&
                                 iterators[c - 1]->parent() == iterators[c]->parent();
    cell.parent_entities =
        follows_sibling ? cells[c - 1].parent_entities : entities_of<dim>(iterators[c]->parent());
    for (int part = 0; part < n_parts(dim); ++part) {
      const int holder = parent_part(dim, part, cell.child);
      if (holder != interior_part(dim) && axes_of(holder).count > 0 &&
          is_active[cell.parent_entities[holder].id])
        cell.hanging |= 1U << part;
    }
  }
}

/// The place of each of the first `n` cells along the Z curves.
template <int dim>
std::vector<int> z_order(const std::vector<Cell> &cells, int n) {
  std::vector<std::tuple<int, std::uint64_t, int>> places(n);
  for (int c = 0; c < n; ++c)
    places[c] = {cells[c].key.tree, cells[c].key.path << (60 - dim * cells[c].key.level), c};
  std::sort(places.begin(), places.end());
  std::vector<int> rows(n);
  for (int row = 0; row < n; ++row)
    rows[std::get<2>(places[row])] = row;
  return rows;
}

} // namespace

template <int dim>
CellKey key_of(const dealii::CellAccessor<dim, dim> &cell) {
  CellKey key{0, cell.level()};
  CellIterator<dim> ancestor(cell);
  for (int shift = 0; ancestor->level() > 0; ancestor = ancestor->parent(), shift += dim) {
    std::uint64_t child = 0;
    while (ancestor->parent()->child_index(child) != ancestor->index())
      ++child;
    key.path |= child << shift;
  }
  key.tree = ancestor->index();
  return key;
}

template <int dim>
CellTable
tabulate_cells(const dealii::parallel::distributed::Triangulation<dim, dim> &triangulation,
               const CoarseMesh &coarse, const std::shared_ptr<const Trees> &trees,
               const std::vector<int> &orders) {
  std::vector<CellIterator<dim>> iterators;
  for (const auto &cell : triangulation.active_cell_iterators())
    if (cell->is_locally_owned())
      iterators.emplace_back(cell);
  const int n_owned = static_cast<int>(iterators.size());
  std::vector<int> ghosts;
  for (const auto &cell : triangulation.active_cell_iterators())
    if (cell->is_ghost()) {
      iterators.emplace_back(cell);
      ghosts.push_back(cell->global_active_cell_index());
    }
  std::vector<Cell> cells(iterators.size());
  std::transform(
      iterators.begin(), iterators.end(), cells.begin(),
      [&](const CellIterator<dim> &cell) { return describe<dim>(cell, coarse, *trees); });
  const int n_entities = triangulation.n_vertices() + triangulation.n_raw_lines() +
                         (dim == 3 ? triangulation.n_raw_quads() : 0);
  find_hanging_parts<dim>(iterators, n_entities, cells);

  // The ghosts learn their orders, and their indices in our order of the cells.
  const std::vector<int> rows = z_order<dim>(cells, n_owned);
  const GhostExchange by_deal_ii(triangulation.get_communicator(), n_owned, ghosts);
  Matrix shared(2, cells.size());
  for (int c = 0; c < n_owned; ++c)
    shared.col(c) << orders[c], by_deal_ii.first_owned() + rows[c];
  by_deal_ii.update(shared.data(), 2);

  std::vector<Cell> sorted(cells.size());
  std::vector<CellShape> shapes(n_owned);
  for (int c = 0; c < static_cast<int>(cells.size()); ++c) {
    cells[c].orders = AxisOrders::from_code(static_cast<int>(shared(0, c)));
    cells[c].order = cells[c].orders.highest();
    sorted[c < n_owned ? rows[c] : c] = cells[c];
    if (c < n_owned)
      shapes[rows[c]] = shape_of<dim>(iterators[c], cells[c], coarse);
    else
      ghosts[c - n_owned] = static_cast<int>(shared(1, c));
  }
  CellTable table{dim,
                  std::move(sorted),
                  std::move(shapes),
                  n_entities,
                  {triangulation.get_communicator(), n_owned, ghosts},
                  rows,
                  trees};
  if (coarse.periodicity)
    coarse.periodicity->enter(coarse, table);
  return table;
}

template CellKey key_of<2>(const dealii::CellAccessor<2, 2> &);
template CellKey key_of<3>(const dealii::CellAccessor<3, 3> &);
template CellTable tabulate_cells<2>(const dealii::parallel::distributed::Triangulation<2> &,
                                     const CoarseMesh &, const std::shared_ptr<const Trees> &,
                                     const std::vector<int> &);
template CellTable tabulate_cells<3>(const dealii::parallel::distributed::Triangulation<3> &,
                                     const CoarseMesh &, const std::shared_ptr<const Trees> &,
                                     const std::vector<int> &);

} // namespace dpgstar
