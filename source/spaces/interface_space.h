#pragma once

#include "conditions/boundary_conditions.h"
#include "mesh/cell_table.h"
#include "spaces/interface_layout.h"
#include "spaces/interface_orders.h"

namespace dpgstar {

/// The dofs that a DoFHandler gave to the entities.
struct DofNumbering {
  int n_owned = 0;
  /// For each part of each owned cell, the first global index on its entity.
  std::vector<std::array<int, max_parts>> first_dofs;
};

/// The conforming interface space, and how each cell's dofs follow from it.
///
/// A vector has this rank's dofs of the DoFHandler and then its ghosts. Only the blocks of
/// `blocks()` carry unknowns: the dofs of hanging entities, and those above an entity's order,
/// stay unused.
class InterfaceSpace {
public:
  /// The unknowns of one entity that does not hang.
  struct Block {
    int highest_order() const { return std::max(orders[0], orders[1]); }
    int n_inner_nodes() const { return dpgstar::n_inner_nodes(dimension, orders); }
    /// Where an owned block has the nodes of a trace or a flux in its cell.
    Grid grid(InterfaceKind kind) const;

    int first;
    int size;
    int dimension;
    /// Along the axes of its part. An edge has the same twice.
    PerPartAxis orders;
    /// An owned cell that has the entity, and which part it is. The cell is -1 for a ghost block.
    int cell;
    int part;
  };

  InterfaceSpace(const CellTable &table, const Variables &variables, const InterfaceOrders &orders,
                 const DofNumbering &numbering, OrderShift shift);

  const CellTable &cells() const { return *table; }
  const Variables &variables() const { return declared; }
  /// That of the cell's fields. Under the maximum rule its layout may have a higher one.
  int order(int cell) const { return shift(table->cells[cell].order); }
  AxisOrders orders(int cell) const { return table->cells[cell].orders.mapped(shift); }
  /// Those that hold all its edges and faces.
  const AxisOrders &interface_orders(int cell) const { return layout_orders[cell]; }
  const InterfaceLayout &layout(int cell) const {
    return layouts.at(layout_orders[cell].highest());
  }
  const GhostExchange &exchange() const { return *ghosts; }
  /// Beside tangential traces: the space of one scalar trace, whose gradients they hold. It may be
  /// null.
  const InterfaceSpace *potentials = nullptr;

  /// The owned blocks, and then the ghost blocks.
  const std::vector<Block> &blocks() const { return entity_blocks; }
  /// Calls visit(block, component, first, count) for each component that has dofs on a block.
  template <typename Visit>
  void for_each_segment(const Visit &visit) const {
    for (const Block &block : entity_blocks)
      for (int k = 0, first = block.first; k < declared.n_interfaces(); ++k)
        if (const int count = n_entity_dofs(declared, k, block.dimension, block.orders);
            count > 0) {
          visit(block, k, first, count);
          first += count;
        }
  }
  /// The number that an owned block has for a point of Block::grid.
  int node_on(const Block &block, InterfaceKind kind, int point) const;
  /// The dimension of the space, over all ranks.
  double n_unknowns() const;

  /// The unknowns of a vector on an entity whose conditions are in the boundary's frame. At each
  /// node they are its components along axes of that node, of which the first ones are prescribed.
  struct Turned {
    /// A condition that holds there, and its direction at each node, a row each.
    struct Held {
      int condition;
      Matrix directions;
    };

    /// The first dof, and the number of nodes. The components follow each other.
    int first;
    int count;
    int n_prescribed;
    /// By node, with an axis in each column.
    std::vector<Matrix> axes;
    /// Only for an owned block: its index in blocks(), and what holds there.
    int block = -1;
    std::vector<Held> held = {};
  };

  /// Turns the unknowns on boundaries with a frame. Once, and before anything is solved.
  /// Collective.
  void apply_frames(const BoundaryConditions &conditions, const CoarseMesh &mesh);
  const std::vector<Turned> &turned() const { return turned_vectors; }
  /// Calls visit(unknown, weight) for the terms of a dof that is a component along x, y or z.
  template <typename Visit>
  void for_each_turned_term(int dof, const Visit &visit) const {
    if (const auto found = turns.find(dof); found == turns.end())
      visit(dof, 1.0);
    else
      for (const Term &term : found->second)
        visit(term.index, term.weight);
  }
  /// Takes rows that have the owned blocks' components along x, y and z to the unknowns.
  void turn_to_unknowns(Matrix &values) const;
  /// The dof that is prescribed to be 1, and carries the periodic jumps. -1 if this rank has none.
  int unit_dof() const { return unit; }

  /// On a boundary with an impedance, adds the projection of trace / Z to the flux. It also adds
  /// the equation's SlopeTerm. The flux's own dofs there then hold only the prescribed value. A
  /// nonlinear law is linearized at the interface values that `state` has for a cell and a grid,
  /// and is left out without one. Collective.
  using State = std::function<Matrix(int, const Grid &)>;
  void apply_impedances(const BoundaryConditions &conditions, const Equation &equation,
                        const State &state = {});

  /// Takes values at the points of a rule on a face of the boundary to the cell's dofs of their
  /// projection onto that face's fluxes.
  Matrix flux_projection(int cell, int face, const GaussRule &rule) const;
  /// A symmetric matrix in a cell's dofs, as one in those dofs without the impedances' share.
  Matrix before_impedances(int cell, const Matrix &local) const;
  bool has_impedance(int cell) const { return !couplings.empty() && couplings.count(cell) > 0; }

  /// Calls visit(index, weight) for each term of a cell's dof, without an impedance's share.
  template <typename Visit>
  void for_each_term(int cell, int dof, const Visit &visit) const {
    const int code = codes[cell_starts[cell] + dof];
    if (code >= 0)
      visit(code >> 1, 1.0 - 2.0 * (code & 1));
    else
      for (int t = row_starts[-code - 1]; t < row_starts[-code]; ++t)
        visit(terms[t].index, terms[t].weight);
  }

  /// The same for a trace's value at a vertex of the cell, if the trace were of order 1. These
  /// terms are not turned.
  template <typename Visit>
  void for_each_vertex_term(int cell, int component, int vertex, const Visit &visit) const {
    for_each_term(cell, n_dofs(cell) + (component << table->dim) + vertex, visit);
  }

  /// The cell's dofs, from a vector whose ghosts are up to date.
  void gather(int cell, const double *vector, double *local) const;
  /// The transpose of gather: adds to the vector, ghosts included.
  void scatter(int cell, const double *local, double *vector) const;

  /// The weights by which a cell's dofs depend on the unknowns that `keep` accepts.
  struct Restriction {
    /// In ascending order.
    std::vector<int> indices;
    /// A matrix in the cell's dofs, as one in those unknowns.
    Matrix matrix;
  };
  Restriction restrict_matrix(int cell, const Matrix &local, const std::vector<bool> &keep) const;
  /// The same for the columns alone.
  Restriction restrict_columns(int cell, const Matrix &local, const std::vector<bool> &keep) const;

private:
  class Builder;
  struct Term {
    int index;
    double weight;
  };

  void add_impedance(int cell, int face, const BoundaryConditions::Impedance &impedance,
                     const State &state);
  void add_open_side(int cell, int face, const std::vector<int> &open, const Equation &equation);
  Matrix &coupling_of(int cell);
  /// Writes the terms anew, in the turned unknowns.
  void turn_terms();

  int n_dofs(int cell) const {
    return static_cast<int>(cell_starts[cell + 1] - cell_starts[cell]) -
           (declared.n_interfaces() << table->dim);
  }

  const CellTable *table;
  Variables declared;
  OrderShift shift;
  std::vector<AxisOrders> layout_orders;
  std::map<int, InterfaceLayout> layouts;
  std::vector<Block> entity_blocks;
  std::optional<GhostExchange> ghosts;
  /// Per cell dof, and then per component and vertex: twice an index, plus one if the sign is
  /// negative; or minus one minus a row of `terms`.
  std::vector<int> codes;
  std::vector<std::size_t> cell_starts{0};
  std::vector<int> row_starts{0};
  std::vector<Term> terms;
  /// For a cell with an impedance: its dofs from those without that share.
  std::map<int, Matrix> couplings;
  std::vector<Turned> turned_vectors;
  std::map<int, std::vector<Term>> turns;
  int unit = -1;
};

} // namespace dpgstar
