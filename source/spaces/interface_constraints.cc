// Builds the InterfaceSpace: which entities carry unknowns, and each cell dof in terms of them.
//
// deal.II's own constraints leave jumps on 3D meshes of mixed order, and know nothing of a flux's
// sign. Here a cell's dof is simply the value, at its node, of the function on the ruling entity.

#include "base/communication.h"
#include "spaces/interface_space.h"
#include "spaces/tangential_dofs.h"

#include <dpgstar/base/parallel.h>

#include <algorithm>

namespace dpgstar {

class InterfaceSpace::Builder {
public:
  Builder(InterfaceSpace &space, const std::vector<PerPartAxis> &orders,
          const DofNumbering &numbering)
      : space(space), table(*space.table), variables(space.declared), dim(table.dim),
        n_owned(numbering.n_owned), first_owned(sum_of_lower_ranks(n_owned, table.comm())),
        known(table.n_entities) {
    share_entities(orders, numbering);
    if (table.is_periodic)
      join_copies();
    for (int c = 0; c < table.n_owned(); ++c)
      claim_owned_blocks(c);
    for (int c = 0; c < table.n_owned(); ++c)
      add_cell(c);
    space.ghosts.emplace(table.comm(), n_owned, std::move(ghost_indices));
  }

private:
  struct Known {
    int first_global = -1;
    /// Along its own axes.
    PerPartAxis orders{};
    int block = -1;
    /// On a periodic boundary: whether another copy has the unknowns, and what this one adds to
    /// them.
    bool is_copy = false;
    DenseVector offset = {};
  };

  /// Learns the dofs and the order of each entity, those of the ghosts from their owners.
  void share_entities(const std::vector<PerPartAxis> &orders, const DofNumbering &numbering) {
    const int n = n_parts(dim);
    Matrix shared = Matrix::Zero(3L * n, table.n_local());
    for (int c = 0; c < table.n_owned(); ++c)
      for (int part = 0; part < n; ++part)
        if (part != interior_part(dim) && !table.cells[c].hangs(part)) {
          shared(part, c) = numbering.first_dofs[c][part];
          const PerPartAxis &own = orders[table.cells[c].entities[part].id];
          const int dimension = axes_of(part).count;
          shared(n + part, c) = dimension == 0 ? 1 : space.shift(own[0]);
          shared(2 * n + part, c) = dimension == 0 ? 1 : space.shift(own[dimension - 1]);
        }
    table.exchange.update(shared.data(), 3 * n);
    for (int c = 0; c < table.n_local(); ++c)
      for (int part = 0; part < n; ++part)
        if (shared(n + part, c) > 0)
          known[table.cells[c].entities[part].id] = {
              static_cast<int>(shared(part, c)),
              {static_cast<int>(shared(n + part, c)), static_cast<int>(shared(2 * n + part, c))},
              -1};
  }

  /// All copies of an entity take the dofs that come first, and the lowest of their orders. The
  /// last rank gets one dof more, for the jumps.
  void join_copies() {
    const int n = variables.n_interfaces();
    std::vector<double> all;
    for (const auto &[id, entity] : table.periodic)
      if (known[id].orders[0] > 0) {
        all.insert(all.end(), entity.name.begin(), entity.name.end());
        all.insert(all.end(), {1.0 * known[id].first_global, 1.0 * known[id].orders[0],
                               1.0 * known[id].orders[1]});
        all.insert(all.end(), entity.offset->begin(), entity.offset->begin() + n);
      }
    all = gather_on_all_ranks(all, table.comm());
    std::map<std::array<int, 4>, Known> originals;
    for (auto at = all.begin(); at != all.end(); at += 7 + n) {
      std::array<int, 4> name{};
      std::copy_n(at, name.size(), name.begin());
      const Known copy{static_cast<int>(at[4]),
                       {static_cast<int>(at[5]), static_cast<int>(at[6])},
                       -1,
                       false,
                       DenseVector::Map(&at[7], n)};
      Known &original = originals.try_emplace(name, copy).first->second;
      const PerPartAxis lowest{std::min(original.orders[0], copy.orders[0]),
                               std::min(original.orders[1], copy.orders[1])};
      // A copy of order 1 may have no dofs, and then none needs any.
      if (static_cast<unsigned>(copy.first_global) < static_cast<unsigned>(original.first_global))
        original = copy;
      original.orders = lowest;
    }
    for (const auto &[id, entity] : table.periodic)
      if (Known &own = known[id]; own.orders[0] > 0) {
        const Known &original = originals.at(entity.name);
        own = {original.first_global, original.orders, -1,
               own.first_global != original.first_global, entity.offset->head(n) - original.offset};
      }
    unit_global = static_cast<int>(global_sum(n_owned, table.comm()));
    if (rank_of(table.comm()) + 1 == size_of(table.comm()))
      space.unit = n_owned++;
  }

  /// Adds `weight` times a trace at a node of an entity.
  void add_node(Entity entity, int dimension, int component, int node, double weight) {
    row.push_back({index_of(entity, dimension, component, node), weight});
    const DenseVector &offset = known[entity.id].offset;
    if (offset.size() == 0 || offset[component] == 0)
      return;
    if (space.unit < 0) {
      space.unit = n_owned + static_cast<int>(ghost_indices.size());
      ghost_indices.push_back(unit_global);
    }
    row.push_back({space.unit, weight * offset[component]});
  }

  int block_size(int dimension, PerPartAxis orders) const {
    return first_entity_dof(variables, variables.n_interfaces(), dimension, orders);
  }

  /// Along the axes of the cell that sees the entity so.
  PerPartAxis orders_of(Entity entity) const { return entity.swapped(known[entity.id].orders); }

  void claim_owned_blocks(int c) {
    for (int part = 0; part < n_parts(dim); ++part) {
      Known &entity = known[table.cells[c].entities[part].id];
      const int first = entity.first_global - first_owned;
      if (part == interior_part(dim) || table.cells[c].hangs(part) || entity.block >= 0 ||
          entity.is_copy || first < 0 || first >= n_owned)
        continue;
      const int dimension = axes_of(part).count;
      if (const int size = block_size(dimension, entity.orders); size > 0) {
        entity.block = static_cast<int>(space.entity_blocks.size());
        if (entity.offset.size() > 0)
          periodic_blocks[entity.first_global] = entity.block;
        space.entity_blocks.push_back(
            {first, size, dimension, orders_of(table.cells[c].entities[part]), c, part});
      }
    }
  }

  /// The index of an entity's node. A block that is new here belongs to another rank.
  int index_of(Entity entity, int dimension, int component, int node) {
    Known &found = known[entity.id];
    if (found.block < 0 && found.offset.size() > 0)
      if (const auto [at, is_new] =
              periodic_blocks.emplace(found.first_global, space.entity_blocks.size());
          !is_new)
        found.block = at->second;
    if (found.block < 0) {
      const int size = block_size(dimension, found.orders);
      found.block = static_cast<int>(space.entity_blocks.size());
      space.entity_blocks.push_back(
          {n_owned + static_cast<int>(ghost_indices.size()), size, dimension, found.orders, -1, 0});
      for (int i = 0; i < size; ++i)
        ghost_indices.push_back(found.first_global + i);
    }
    return space.entity_blocks[found.block].first +
           first_entity_dof(variables, component, dimension, found.orders) + node;
  }

  /// Calls visit(i, j, weight) for the Lagrange polynomials of a part that are not zero at a point.
  template <typename Visit>
  static void for_each_polynomial(const Nodes &first, const Nodes &second, const PartAxes &axes,
                                  const Position &point, const Visit &visit) {
    for (int j = 0; j < (axes.count > 1 ? static_cast<int>(second.size()) : 1); ++j) {
      const double across = axes.count > 1 ? lagrange_value(second, j, point[axes.axis[1]]) : 1;
      for (int i = 0; i < static_cast<int>(first.size()) && across != 0; ++i)
        if (const double weight = across * lagrange_value(first, i, point[axes.axis[0]]);
            std::abs(weight) > 1e-14)
          visit(i, j, weight);
    }
  }

  /// Adds `factor` times the trace at a point of the closure of a part of the cell, or of its
  /// parent.
  void add_trace(const Cell &cell, bool of_parent, int part, int component, const Position &point,
                 double factor) {
    if (!of_parent && cell.hangs(part)) {
      add_trace(cell, true, parent_part(dim, part, cell.child), component,
                ruling_coordinates(cell, part, point), factor);
      return;
    }
    const PartAxes axes = axes_of(part);
    const Entity entity = (of_parent ? cell.parent_entities : cell.entities)[part];
    if (axes.count == 0) {
      add_node(entity, 0, component, 0, factor);
      return;
    }
    const PerPartAxis orders = orders_of(entity);
    const std::array nodes{&lobatto_points(orders[0]), &lobatto_points(orders[1])};
    for_each_polynomial(*nodes[0], *nodes[1], axes, point, [&](int i, int j, double weight) {
      // A node on the rim has the value of the edge or vertex there, whose order may be lower.
      int holder = part;
      Position node = point;
      for (int a = 0; a < axes.count; ++a) {
        const int index = a == 0 ? i : j;
        node[axes.axis[a]] = (*nodes[a])[index];
        holder += power(3, axes.axis[a]) *
                  (static_cast<int>(index == orders[a]) - static_cast<int>(index == 0));
      }
      if (holder == part)
        add_node(entity, axes.count, component,
                 entity.node(i - 1, std::max(j - 1, 0), {orders[0] - 1, orders[1] - 1}),
                 factor * weight);
      else
        add_trace(cell, of_parent, holder, component, node, factor * weight);
    });
  }

  /// The same for v . dx/dxi along one of the part's axes. `vector` is the first component of v.
  void add_tangential(const Cell &cell, bool of_parent, int part, int vector, int axis,
                      const Position &point, double factor) {
    if (!of_parent && cell.hangs(part)) {
      add_tangential(cell, true, parent_part(dim, part, cell.child), vector, axis,
                     ruling_coordinates(cell, part, point), factor / 2);
      return;
    }
    const PartAxes axes = axes_of(part);
    const Entity entity = (of_parent ? cell.parent_entities : cell.entities)[part];
    const PerPartAxis orders = orders_of(entity);
    const int direction = axes.axis[0] == axis ? 0 : 1;
    const auto add_line = [&](int across, double weight) {
      for_each_polynomial(
          gauss_rule(orders[direction]).points, {}, {1, {axis}}, point,
          [&](int along, int, double value) {
            const auto [index, sign] = tangential_dof(entity, orders, direction, along, across);
            row.push_back({index_of(entity, axes.count, vector, index), sign * weight * value});
          });
    };
    if (axes.count == 1)
      return add_line(0, factor);
    const int other = axes.axis[1 - direction];
    const int order = orders[1 - direction];
    for_each_polynomial(
        lobatto_points(order), {}, {1, {other}}, point, [&](int across, int, double weight) {
          if (across % order != 0)
            return add_line(across - 1, factor * weight);
          Position on_rim = point;
          on_rim[other] = across == 0 ? 0 : 1;
          add_tangential(cell, of_parent, part + power(3, other) * (across == 0 ? -1 : 1), vector,
                         axis, on_rim, factor * weight);
        });
  }

  Position ruling_coordinates(const Cell &cell, int part, Position point) const {
    for (int axis = 0; axis < dim && cell.hangs(part); ++axis)
      point[axis] = in_parent(point[axis], cell.child, axis);
    return point;
  }

  void add_flux_dofs(const Cell &cell, int component, const Nodes &nodes, int face) {
    const int part = face_part(dim, face);
    const PartAxes axes = axes_of(part);
    const Entity entity = cell.ruler(dim, part);
    const PerPartAxis orders = orders_of(entity);
    // A dof is a flux per reference area, and a hanging face has only a share of its ruler's.
    const double factor =
        entity.outward_sign(face) * (cell.hangs(part) ? 2.0 / power(2, dim) : 1.0);
    const int n = static_cast<int>(nodes.size());
    for (int node = 0; node < power(n, dim - 1); ++node) {
      Position point = Position::Zero();
      for (int a = 0; a < axes.count; ++a)
        point[axes.axis[a]] = nodes[a == 0 ? node % n : node / n];
      for_each_polynomial(
          gauss_rule(orders[0]).points, gauss_rule(orders[1]).points, axes,
          ruling_coordinates(cell, part, point), [&](int i, int j, double weight) {
            row.push_back(
                {index_of(entity, dim - 1, component, entity.node(i, j, orders)), factor * weight});
          });
      finish_row();
    }
  }

  /// In Q1, a hanging vertex has the mean of the corners of the edge or face that it hangs on.
  void add_vertex(const Cell &cell, int component, int vertex) {
    if (!variables.is_trace(component)) {
      space.codes.push_back(0);
      return;
    }
    const int part = vertex_part(vertex);
    const int free_axes = cell.hangs(part) ? vertex ^ cell.child : 0;
    for (int corner = 0; corner < power(2, dim); ++corner)
      if (((corner ^ vertex) & ~free_axes) == 0)
        row.push_back({index_of((cell.hangs(part) ? cell.parent_entities
                                                  : cell.entities)[vertex_part(corner)],
                                0, component, 0),
                       0});
    for (Term &term : row)
      term.weight = 1.0 / static_cast<double>(row.size());
    finish_row();
  }

  void add_cell(int c) {
    const int order = space.layout_orders[c].highest();
    const InterfaceLayout &layout =
        space.layouts.try_emplace(order, variables, order).first->second;
    for (int component = 0; component < variables.n_interfaces(); ++component) {
      if (variables.is_flux(component)) {
        for (int face = 0; face < 2 * dim; ++face)
          add_flux_dofs(table.cells[c], component, gauss_rule(order).points, face);
        continue;
      }
      const int axis = variables.interface_components[component].axis;
      const std::array<const Nodes *, 3> nodes{&layout.axis_nodes(component, 0),
                                               &layout.axis_nodes(component, 1),
                                               &layout.axis_nodes(component, 2)};
      for (const auto &[index, part] : layout.nodes_of(component)) {
        const Position point((*nodes[0])[index[0]], (*nodes[1])[index[1]], (*nodes[2])[index[2]]);
        if (axis < 0)
          add_trace(table.cells[c], false, part, component, point, 1);
        else
          add_tangential(table.cells[c], false, part, component - axis, axis, point, 1);
        finish_row();
      }
    }
    for (int component = 0; component < variables.n_interfaces(); ++component)
      for (int vertex = 0; vertex < power(2, dim); ++vertex)
        add_vertex(table.cells[c], component, vertex);
    space.cell_starts.push_back(space.codes.size());
  }

  void finish_row() {
    if (row.size() == 1 && std::abs(row[0].weight) == 1) {
      space.codes.push_back(2 * row[0].index + (row[0].weight < 0 ? 1 : 0));
    } else {
      std::stable_sort(row.begin(), row.end(),
                       [](const Term &a, const Term &b) { return a.index < b.index; });
      for (std::size_t t = 0; t < row.size(); ++t)
        if (t > 0 && row[t].index == row[t - 1].index)
          space.terms.back().weight += row[t].weight;
        else
          space.terms.push_back(row[t]);
      space.codes.push_back(-static_cast<int>(space.row_starts.size()));
      space.row_starts.push_back(static_cast<int>(space.terms.size()));
    }
    row.clear();
  }

  InterfaceSpace &space;
  const CellTable &table;
  const Variables &variables;
  int dim;
  int n_owned;
  int first_owned;
  std::vector<Known> known;
  std::vector<int> ghost_indices;
  std::vector<Term> row;
  /// By the first global dof.
  std::map<int, int> periodic_blocks;
  int unit_global = -1;
};

InterfaceSpace::InterfaceSpace(const CellTable &table, const Variables &variables,
                               const InterfaceOrders &orders, const DofNumbering &numbering,
                               OrderShift shift)
    : table(&table), declared(variables), shift(shift), layout_orders(orders.of_cells) {
  for (AxisOrders &own : layout_orders)
    own = own.mapped(shift);
  const Builder builder(*this, orders.of_entities, numbering);
}

} // namespace dpgstar
