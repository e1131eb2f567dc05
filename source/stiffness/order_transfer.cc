#include "stiffness/order_transfer.h"

#include "quadrature/part_grid.h"

namespace dpgstar {
namespace {

/// The table along an axis, and its transpose.
const std::array<Matrix, 2> &raising(int from, int to) {
  static std::map<std::pair<int, int>, std::array<Matrix, 2>> all;
  std::array<Matrix, 2> &tables = all[{from, to}];
  if (tables[0].size() == 0) {
    tables[0] = lagrange_values(lobatto_points(from), lobatto_points(to));
    tables[1] = tables[0].transpose();
  }
  return tables;
}

void change_order(int dim, const Matrix &table, const Lanes &values, Lanes &result) {
  if (table.rows() == table.cols()) {
    result = values;
    return;
  }
  const Index count =
      static_cast<Index>(values.size()) / power(static_cast<int>(table.cols()), dim);
  result.resize(count * power(static_cast<int>(table.rows()), dim));
  sweep_all(dim, table, count, values.data(), result.data());
}

} // namespace

void interpolate_order(int dim, int from, int to, const Lanes &values, Lanes &raised) {
  change_order(dim, raising(from, to)[0], values, raised);
}

OrderTransfer::OrderTransfer(const NodalSpace &lower, const NodalSpace &higher)
    : lower(lower), higher(higher), evaluated(higher.packs().size()) {
  const int dim = higher.dim;
  std::vector<bool> is_taken(higher.exchange().n_owned());
  for (std::size_t p = 0; p < evaluated.size(); ++p)
    for (int node = 0, n = power(higher.order(p) + 1, dim); node < n; ++node)
      for (int lane = 0; lane < higher.packs()[p].size(); ++lane)
        if (const int slot = higher.slot(p, lane, node);
            slot < higher.exchange().n_owned() && !is_taken[slot]) {
          is_taken[slot] = true;
          evaluated[p].emplace_back(node * n_lanes + lane, slot);
        }

  const InterfaceSpace &space = higher.discretization.space;
  const auto add_others = [&](int cell, const Grid &grid, const auto &node_at) {
    const auto [pack, lane] = lower.place_of(cell);
    std::vector<Matrix> factors(dim);
    for (int axis = 0; axis < dim; ++axis)
      factors[axis] = lagrange_values(lobatto_points(lower.order(pack)), grid[axis]);
    const Matrix weights = tensor_product(factors);
    for (int i = 0; i < weights.rows(); ++i)
      if (const int node = node_at(i); !is_taken[node])
        for (int j = 0; j < weights.cols(); ++j)
          if (weights(i, j) != 0)
            others.emplace_back(node, lower.slot(pack, lane, j), weights(i, j));
  };
  for (std::size_t b = 0; b < space.blocks().size(); ++b) {
    const InterfaceSpace::Block &block = space.blocks()[b];
    const int first = higher.first_node(b);
    if (block.cell >= 0 &&
        !std::all_of(is_taken.begin() + first, is_taken.begin() + first + block.n_inner_nodes(),
                     [](bool taken) { return taken; }))
      add_others(block.cell, block.grid(InterfaceKind::trace), [&](int point) {
        return first + space.node_on(block, InterfaceKind::trace, point);
      });
  }
  for (int c = 0; c < space.cells().n_owned(); ++c)
    if (const AxisOrders orders = space.orders(c); !orders.is_isotropic() && orders.lowest() > 1) {
      Grid grid;
      for (int axis = 0; axis < dim; ++axis)
        grid[axis].assign(lobatto_points(orders[axis]).begin() + 1,
                          lobatto_points(orders[axis]).end() - 1);
      add_others(c, grid, [&](int point) { return higher.first_inner_node(c) + point; });
    }
}

void OrderTransfer::add_raised(DenseVector &vector, DenseVector &result, bool has_jumps) const {
  const Index m = higher.n_components;
  lower.distribute(vector, has_jumps);
  Lanes values;
  Lanes raised;
  for (std::size_t p = 0; p < evaluated.size(); ++p) {
    lower.gather(p, vector, values);
    interpolate_order(higher.dim, lower.order(p), higher.order(p), values, raised);
    const Index size = static_cast<Index>(raised.size()) / m * n_lanes;
    for (Index c = 0; c < m; ++c) {
      const double *own = raised[0].data() + c * size;
      for (const auto &[place, slot] : evaluated[p])
        result[slot * m + c] += own[place];
    }
  }
  for (const Eigen::Triplet<double> &term : others)
    for (Index c = 0; c < m; ++c)
      result[term.row() * m + c] += term.value() * vector[term.col() * m + c];
}

void OrderTransfer::lower_residual(const DenseVector &residual, DenseVector &result) const {
  const Index m = higher.n_components;
  result.setZero(lower.n_slots() * m);
  Lanes values;
  Lanes lowered;
  for (std::size_t p = 0; p < evaluated.size(); ++p) {
    const Index n = power(higher.order(p) + 1, higher.dim);
    set_zeros(values, n * m);
    for (Index c = 0; c < m; ++c) {
      double *own = values[c * n].data();
      for (const auto &[place, slot] : evaluated[p])
        own[place] = residual[slot * m + c];
    }
    change_order(higher.dim, raising(lower.order(p), higher.order(p))[1], values, lowered);
    lower.scatter(p, lowered, result);
  }
  for (const Eigen::Triplet<double> &term : others)
    for (Index c = 0; c < m; ++c)
      result[term.col() * m + c] += term.value() * residual[term.row() * m + c];
  lower.condense(result);
}

} // namespace dpgstar
