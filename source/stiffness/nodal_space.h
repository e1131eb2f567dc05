#pragma once

#include "discretization/discretization.h"
#include "stiffness/lanes.h"

#include <Eigen/SparseCore>

namespace dpgstar {

/// Up to n_lanes owned cells of the same orders, which are worked on together. They follow from the
/// mesh alone, so all spaces on it have the same.
struct Pack {
  std::vector<int> cells;

  int size() const { return static_cast<int>(cells.size()); }
  /// A spare lane repeats the first cell.
  int cell_in(int lane) const { return cells[lane < size() ? lane : 0]; }
};

/// Calls work(m) with a constant for the usual numbers of components, so that its loops unroll.
template <typename Work>
void with_components(int m, const Work &work) {
  if (m == 1)
    work(std::integral_constant<int, 1>());
  else if (m == 3)
    work(std::integral_constant<int, 3>());
  else
    work(m);
}

/// The continuous functions in Q(p) whose traces a discretization has, by their values at the
/// Gauss-Lobatto nodes. It takes all its constraints from the InterfaceSpace.
///
/// A vector has the components along x, y and z, slot after slot. The slots are the owned nodes,
/// the ghosts, and then those nodes of cells that hang on others or have a higher order. A cell
/// whose order differs by axis has the slots of its highest, and all inside it follow from fewer
/// nodes.
class NodalSpace {
public:
  /// For these interface components. Collective.
  NodalSpace(const Discretization &discretization, std::vector<int> traces);

  const Discretization &discretization;
  const int dim;
  const int n_components;

  const std::vector<Pack> &packs() const { return all_packs; }
  int order(std::size_t pack) const { return discretization.space.order(all_packs[pack].cells[0]); }
  AxisOrders orders(std::size_t pack) const {
    return discretization.space.orders(all_packs[pack].cells[0]);
  }
  /// The pack of an owned cell, and its lane there.
  std::pair<int, int> place_of(int cell) const { return places[cell]; }
  /// Of a cell's node, with the first axis fastest.
  int slot(std::size_t pack, int lane, int node) const {
    return slots[pack_starts[pack] + static_cast<std::size_t>(node) * n_lanes + lane];
  }

  /// For the nodes.
  const GhostExchange &exchange() const { return *ghosts; }
  int n_slots() const { return exchange().n_local() + static_cast<int>(hanging.rows()); }
  /// The entries of a vector that belong to this rank.
  Index n_owned() const { return static_cast<Index>(exchange().n_owned()) * n_components; }
  DenseVector zeros() const {
    return DenseVector::Zero(static_cast<Index>(n_slots()) * n_components);
  }
  /// With boundary dofs, and without hanging ones. Collective, like all that act on whole vectors.
  double n_dofs() const;
  double dot(const DenseVector &a, const DenseVector &b) const;

  /// The interface component that is this space's first.
  int first_trace() const { return traces[0]; }
  /// The first node of one of the InterfaceSpace's blocks, and the node of a trace's dof.
  int first_node(std::size_t block) const { return block_nodes[block]; }
  int node_of(int dof) const { return dof_entries[dof] / n_components; }

  /// The first of the nodes inside an owned cell, which are a tensor grid.
  int first_inner_node(int cell) const { return inner_nodes[cell]; }
  /// Calls visit(node, weight) for each node on which a slot depends.
  template <typename Visit>
  void for_each_node(int slot, const Visit &visit) const {
    if (slot < exchange().n_local())
      return visit(slot, 1.0);
    for (Rows::InnerIterator term(hanging, slot - exchange().n_local()); term; ++term)
      visit(static_cast<int>(term.col()), term.value());
  }

  /// Fills in the other slots from the owned ones. Only a solution has the periodic jumps.
  void distribute(DenseVector &vector, bool has_jumps = false) const;
  /// The transpose: adds them to the owned ones, and clears them.
  void condense(DenseVector &vector) const;
  /// The same for a column of numbers per slot, of which the owned nodes' remain. By the weights'
  /// sizes, positive blocks stay so.
  void condense_blocks(Matrix &blocks, bool by_sizes) const;

  /// Clears the prescribed components of the owned nodes.
  void constrain(DenseVector &vector) const;
  /// The projection onto the other components of a local node. Null if none is prescribed.
  const Matrix *projection_at(int node) const { return is_held[node] ? &held.at(node) : nullptr; }

  /// A pack's values at its nodes, from a distributed vector.
  void gather(std::size_t pack, const DenseVector &vector, Lanes &values) const;
  /// The transpose: adds to the vector.
  void scatter(std::size_t pack, const Lanes &values, DenseVector &vector) const;

  /// The traces among interface dofs as a vector, and back. Each is the other's transpose, and
  /// takes the ghosts along.
  DenseVector from_interfaces(const DenseVector &dofs) const;
  void to_interfaces(DenseVector vector, DenseVector &dofs) const;

private:
  using Rows = Eigen::SparseMatrix<double, Eigen::RowMajor>;

  void make_packs();
  void number_nodes();
  void find_slots();
  /// Adds a slot if the node has none of its own.
  int slot_of(int cell, const InterfaceLayout &layout, int trace_node,
              std::vector<Eigen::Triplet<double>> &terms);
  /// Adds one that is this sum of a cell's slots, and then of the nodes inside it.
  int derived_slot(int cell, const Rows::ConstInnerVectorReturnType &weights,
                   const Eigen::VectorXi &cell_slots, std::vector<Eigen::Triplet<double>> &terms);
  void find_projections();
  /// Calls visit(node, component, dof) for each trace dof.
  template <typename Visit>
  void for_each_trace_dof(const Visit &visit) const;

  std::vector<int> traces;
  std::vector<Pack> all_packs;
  std::vector<std::pair<int, int>> places;
  std::optional<GhostExchange> ghosts;
  std::vector<int> block_nodes;
  /// The entry of a vector for each interface dof, or -1 if that is no trace.
  std::vector<int> dof_entries;
  /// The first node inside each owned cell.
  std::vector<int> inner_nodes;
  std::vector<int> slots;
  std::vector<std::size_t> pack_starts;
  /// The slots after the ghosts, in terms of the nodes, and what the periodic jumps add to them.
  Rows hanging;
  std::vector<double> jumps;
  /// By node, the axes along which the InterfaceSpace has its components, if not x, y and z.
  std::map<int, Matrix> axes;
  std::map<int, Matrix> held;
  std::vector<bool> is_held;
  /// Of the owned nodes: the prescribed entries, or the projection if those are along other axes.
  std::vector<Index> prescribed;
  std::vector<std::pair<int, const Matrix *>> turned;
};

} // namespace dpgstar
