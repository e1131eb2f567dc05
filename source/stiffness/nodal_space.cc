#include "stiffness/nodal_space.h"

#include "base/communication.h"

#include <dpgstar/base/parallel.h>

#include <utility>

namespace dpgstar {

namespace {

/// The values at the nodes of the highest order, of a function that has these orders: from those on
/// the cell's boundary, and then from its own inner nodes.
Matrix from_own_nodes(int dim, const AxisOrders &orders) {
  const Nodes &all = lobatto_points(orders.highest());
  std::vector<Matrix> whole;
  std::vector<Matrix> inner;
  std::vector<Matrix> bubbles;
  for (int axis = 0; axis < dim; ++axis) {
    const Nodes &own = lobatto_points(orders[axis]);
    const Matrix up = lagrange_values(own, all);
    const Matrix down = lagrange_values(all, own);
    whole.push_back(product(up, down));
    inner.emplace_back(up.middleCols(1, orders[axis] - 1));
    bubbles.push_back(product(inner.back(), down.middleRows(1, orders[axis] - 1)));
  }
  const Index n = power(orders.highest() + 1, dim);
  Matrix result(n, n + orders.count(dim, -1));
  result << tensor_product(whole) - tensor_product(bubbles), tensor_product(inner);
  return result;
}

} // namespace

NodalSpace::NodalSpace(const Discretization &discretization, std::vector<int> traces)
    : discretization(discretization), dim(discretization.cells().dim),
      n_components(static_cast<int>(traces.size())), traces(std::move(traces)) {
  make_packs();
  number_nodes();
  find_slots();
  find_projections();
}

void NodalSpace::make_packs() {
  std::map<int, int> open;
  for (int c = 0; c < discretization.cells().n_owned(); ++c) {
    const auto [pack, is_new] = open.emplace(discretization.cells().cells[c].orders.code(), 0);
    if (is_new || all_packs[pack->second].size() == n_lanes) {
      pack->second = static_cast<int>(all_packs.size());
      all_packs.emplace_back();
    }
    places.emplace_back(pack->second, all_packs[pack->second].size());
    all_packs[pack->second].cells.push_back(c);
  }
}

template <typename Visit>
void NodalSpace::for_each_trace_dof(const Visit &visit) const {
  const InterfaceSpace &space = discretization.space;
  std::map<std::pair<int, PerPartAxis>, std::vector<int>> firsts;
  for (std::size_t b = 0; b < space.blocks().size(); ++b) {
    const InterfaceSpace::Block &block = space.blocks()[b];
    std::vector<int> &offsets = firsts[{block.dimension, block.orders}];
    while (offsets.size() < traces.size())
      offsets.push_back(first_entity_dof(space.variables(), traces[offsets.size()], block.dimension,
                                         block.orders));
    for (int n = 0, count = block.n_inner_nodes(); n < count; ++n)
      for (int c = 0; c < n_components; ++c)
        visit(block_nodes[b] + n, c, block.first + offsets[c] + n);
  }
}

void NodalSpace::number_nodes() {
  const InterfaceSpace &space = discretization.space;
  const std::vector<InterfaceSpace::Block> &blocks = space.blocks();

  // Cell by cell, so that the nodes of a cell lie near each other in memory.
  int count = 0;
  for (int c = 0; c < space.cells().n_owned(); ++c) {
    while (block_nodes.size() < blocks.size() && blocks[block_nodes.size()].cell == c)
      block_nodes.push_back(
          std::exchange(count, count + blocks[block_nodes.size()].n_inner_nodes()));
    inner_nodes.push_back(std::exchange(count, count + space.orders(c).count(dim, -1)));
  }
  const int first = sum_of_lower_ranks(count, discretization.comm());
  DenseVector global_nodes = DenseVector::Zero(space.exchange().n_local());
  for (std::size_t b = 0; b < block_nodes.size(); ++b)
    global_nodes[blocks[b].first] = first + block_nodes[b];
  space.exchange().update(global_nodes.data());
  std::vector<int> others;
  while (block_nodes.size() < blocks.size()) {
    const InterfaceSpace::Block &block = blocks[block_nodes.size()];
    block_nodes.push_back(count + static_cast<int>(others.size()));
    for (int n = 0; n < block.n_inner_nodes(); ++n)
      others.push_back(static_cast<int>(global_nodes[block.first]) + n);
  }
  ghosts.emplace(discretization.comm(), count, std::move(others));

  dof_entries.assign(space.exchange().n_local(), -1);
  for_each_trace_dof([&](int node, int c, int dof) { dof_entries[dof] = node * n_components + c; });
  for (const InterfaceSpace::Turned &vector : space.turned())
    for (int n = 0; n < vector.count && dof_entries[vector.first] >= 0; ++n) {
      const int c = dof_entries[vector.first] % n_components;
      axes.try_emplace(node_of(vector.first + n), Matrix::Identity(n_components, n_components))
          .first->second.block(c, c, dim, dim) = vector.axes[n];
    }
}

int NodalSpace::slot_of(int cell, const InterfaceLayout &layout, int trace_node,
                        std::vector<Eigen::Triplet<double>> &terms) {
  const InterfaceSpace &space = discretization.space;
  const int row = static_cast<int>(jumps.size()) / n_components;
  const std::size_t first = terms.size();
  // All components have the first one's weights. At a turned node those are spread over its axes.
  space.for_each_term(cell, layout.first(traces[0]) + trace_node, [&](int dof, double weight) {
    if (dof == space.unit_dof())
      return;
    const auto own = axes.find(node_of(dof));
    terms.emplace_back(
        row, node_of(dof),
        own == axes.end() ? weight : weight * own->second(0, dof_entries[dof] % n_components));
  });
  jumps.resize(jumps.size() + n_components);
  bool is_own = true;
  for (int c = 0; c < n_components && space.unit_dof() >= 0; ++c)
    space.for_each_term(cell, layout.first(traces[c]) + trace_node, [&](int dof, double weight) {
      jumps[row * n_components + c] += dof == space.unit_dof() ? weight : 0;
      is_own = is_own && dof != space.unit_dof();
    });
  const int node = terms[first].col();
  for (std::size_t t = first; t < terms.size(); ++t)
    is_own = is_own && terms[t].col() == node;
  if (!is_own)
    return exchange().n_local() + row;
  // The weights sum to 1.
  terms.resize(first);
  jumps.resize(jumps.size() - n_components);
  return node;
}

int NodalSpace::derived_slot(int cell, const Rows::ConstInnerVectorReturnType &weights,
                             const Eigen::VectorXi &cell_slots,
                             std::vector<Eigen::Triplet<double>> &terms) {
  const int row = static_cast<int>(jumps.size()) / n_components;
  jumps.resize(jumps.size() + n_components);
  std::map<int, double> sums;
  for (Rows::ConstInnerVectorReturnType::InnerIterator weight(weights, 0); weight; ++weight) {
    const auto place = static_cast<int>(weight.index());
    const auto n = static_cast<int>(cell_slots.size());
    const int slot = place < n ? cell_slots[place] : inner_nodes[cell] + place - n;
    const int from = slot - exchange().n_local();
    if (from < 0) {
      sums[slot] += weight.value();
      continue;
    }
    for (auto term = std::partition_point(terms.begin(), terms.end(),
                                          [&](const auto &any) { return any.row() < from; });
         term != terms.end() && term->row() == from; ++term)
      sums[term->col()] += weight.value() * term->value();
    for (int c = 0; c < n_components; ++c)
      jumps[row * n_components + c] += weight.value() * jumps[from * n_components + c];
  }
  for (const auto &[node, weight] : sums)
    if (std::abs(weight) > 1e-13)
      terms.emplace_back(row, node, weight);
  return exchange().n_local() + row;
}

void NodalSpace::find_slots() {
  std::vector<Eigen::Triplet<double>> terms;
  std::map<int, Rows> interpolations;
  for (std::size_t p = 0; p < all_packs.size(); ++p) {
    const Pack &pack = all_packs[p];
    const InterfaceLayout &layout = discretization.space.layout(pack.cells[0]);
    const int n = order(p) + 1;
    pack_starts.push_back(slots.size());
    slots.resize(slots.size() + static_cast<std::size_t>(power(n, dim)) * n_lanes, -1);
    auto own = Eigen::MatrixXi::Map(&slots[pack_starts[p]], n_lanes, power(n, dim));
    const auto [known, is_new] = interpolations.try_emplace(orders(p).code());
    if (is_new && !orders(p).is_isotropic())
      known->second = from_own_nodes(dim, orders(p)).sparseView(1, 1e-12);
    const Rows &inside = known->second;
    for (int lane = 0; lane < pack.size(); ++lane) {
      int next = 0;
      for (const auto &[index, part] : layout.trace_nodes())
        own(lane, index[0] + n * (index[1] + n * index[2])) =
            slot_of(pack.cells[lane], layout, next++, terms);
      next = inner_nodes[pack.cells[lane]];
      const Eigen::VectorXi outer = own.row(lane);
      for (int node = 0; node < outer.size(); ++node)
        if (outer[node] < 0)
          own(lane, node) =
              orders(p).is_isotropic()
                  ? next++
                  : derived_slot(pack.cells[lane], inside.innerVector(node), outer, terms);
    }
    for (int lane = pack.size(); lane < n_lanes; ++lane)
      own.row(lane) = own.row(0);
  }
  hanging.resize(static_cast<Index>(jumps.size()) / n_components, exchange().n_local());
  hanging.setFromTriplets(terms.begin(), terms.end());
}

void NodalSpace::find_projections() {
  is_held.resize(exchange().n_local());
  for (std::size_t dof = 0; dof < dof_entries.size(); ++dof)
    if (const int entry = dof_entries[dof]; entry >= 0 && !discretization.boundary.is_free[dof]) {
      is_held[entry / n_components] = true;
      held.try_emplace(entry / n_components, Matrix::Identity(n_components, n_components))
          .first->second.diagonal()[entry % n_components] = 0;
      if (entry < n_owned() && axes.count(entry / n_components) == 0)
        prescribed.push_back(entry);
    }
  for (auto &[node, projection] : held)
    if (const auto own = axes.find(node); own != axes.end()) {
      projection = product(product(own->second, projection), own->second.transpose());
      if (node < exchange().n_owned())
        turned.emplace_back(node, &projection);
    }
}

double NodalSpace::n_dofs() const {
  return global_sum(static_cast<double>(n_owned()), discretization.comm());
}

double NodalSpace::dot(const DenseVector &a, const DenseVector &b) const {
  return global_sum(a.head(n_owned()).dot(b.head(n_owned())), discretization.comm());
}

void NodalSpace::distribute(DenseVector &vector, bool has_jumps) const {
  exchange().update(vector.data(), n_components);
  double *derived = vector.data() + static_cast<Index>(exchange().n_local()) * n_components;
  with_components(n_components, [&](auto m) {
    for (Index row = 0; row < hanging.rows(); ++row)
      for (int c = 0; c < m; ++c) {
        double sum = has_jumps ? jumps[row * m + c] : 0;
        for (Rows::InnerIterator term(hanging, row); term; ++term)
          sum += term.value() * vector[term.col() * m + c];
        derived[row * m + c] = sum;
      }
  });
}

void NodalSpace::condense(DenseVector &vector) const {
  const double *derived = vector.data() + static_cast<Index>(exchange().n_local()) * n_components;
  with_components(n_components, [&](auto m) {
    for (Index row = 0; row < hanging.rows(); ++row)
      for (Rows::InnerIterator term(hanging, row); term; ++term)
        for (int c = 0; c < m; ++c)
          vector[term.col() * m + c] += term.value() * derived[row * m + c];
  });
  exchange().add_to_owners(vector.data(), n_components);
  vector.tail(vector.size() - n_owned()).setZero();
}

void NodalSpace::condense_blocks(Matrix &blocks, bool by_sizes) const {
  for (Index row = 0; row < hanging.rows(); ++row)
    for (Rows::InnerIterator term(hanging, row); term; ++term)
      blocks.col(term.col()) += (by_sizes ? std::abs(term.value()) : term.value()) *
                                blocks.col(exchange().n_local() + row);
  exchange().add_to_owners(blocks.data(), static_cast<int>(blocks.rows()));
  blocks.conservativeResize(Eigen::NoChange, exchange().n_owned());
}

void NodalSpace::constrain(DenseVector &vector) const {
  for (const Index entry : prescribed)
    vector[entry] = 0;
  for (const auto &[node, projection] : turned) {
    auto values = vector.segment(static_cast<Index>(node) * n_components, n_components);
    values = projection->lazyProduct(values).eval();
  }
}

void NodalSpace::gather(std::size_t pack, const DenseVector &vector, Lanes &values) const {
  const Index n = power(order(pack) + 1, dim);
  values.resize(n * n_components);
  const int *slot = &slots[pack_starts[pack]];
  const double *from = vector.data();
  double *to = values[0].data();
  with_components(n_components, [&](auto m) {
    for (Index i = 0; i < n * n_lanes; ++i)
      for (int c = 0; c < m; ++c)
        to[c * n * n_lanes + i] = from[static_cast<Index>(slot[i]) * m + c];
  });
}

void NodalSpace::scatter(std::size_t pack, const Lanes &values, DenseVector &vector) const {
  const Index n = power(order(pack) + 1, dim);
  const int *slot = &slots[pack_starts[pack]];
  const int size = all_packs[pack].size();
  const double *from = values[0].data();
  double *to = vector.data();
  with_components(n_components, [&](auto m) {
    for (Index first = 0; first < n * n_lanes; first += n_lanes)
      for (Index i = first; i < first + size; ++i)
        for (int c = 0; c < m; ++c)
          to[static_cast<Index>(slot[i]) * m + c] += from[c * n * n_lanes + i];
  });
}

DenseVector NodalSpace::from_interfaces(const DenseVector &dofs) const {
  DenseVector vector = zeros();
  for (Index dof = 0; dof < dofs.size(); ++dof)
    if (dof_entries[dof] >= 0)
      vector[dof_entries[dof]] = dofs[dof];
  for (const auto &[node, own] : axes) {
    auto values = vector.segment(static_cast<Index>(node) * n_components, n_components);
    values = own.lazyProduct(values).eval();
  }
  return vector;
}

void NodalSpace::to_interfaces(DenseVector vector, DenseVector &dofs) const {
  for (const auto &[node, own] : axes) {
    auto values = vector.segment(static_cast<Index>(node) * n_components, n_components);
    values = own.transpose().lazyProduct(values).eval();
  }
  for (Index dof = 0; dof < dofs.size(); ++dof)
    if (dof_entries[dof] >= 0)
      dofs[dof] = vector[dof_entries[dof]];
}

} // namespace dpgstar
