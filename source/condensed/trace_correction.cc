#include "condensed/trace_correction.h"

#include "base/communication.h"

#include <dpgstar/base/parallel.h>

#include <algorithm>
#include <utility>

namespace dpgstar {
namespace {

using Triplets = std::vector<Eigen::Triplet<double>>;

/// The Q1 function of a vertex, at a point of the reference cell.
double vertex_weight(int dim, int vertex, const Position &point) {
  double weight = 1;
  for (int axis = 0; axis < dim; ++axis)
    weight *= ((vertex >> axis) & 1) == 1 ? point[axis] : 1 - point[axis];
  return weight;
}

/// The cell's matrix on its Q1 functions, component after component.
Matrix vertex_matrix(int dim, const InterfaceLayout &layout, const Matrix &matrix,
                     const std::vector<int> &components) {
  const Nodes &nodes = lobatto_points(layout.order());
  const int n_vertices = power(2, dim);
  Matrix values = Matrix::Zero(layout.size(), n_vertices * static_cast<Index>(components.size()));
  for (Index column = 0; column < values.cols(); ++column)
    for (int i = 0, k = components[column / n_vertices]; i < layout.size(k); ++i) {
      const std::array<int, 3> &index = layout.trace_nodes()[i].index;
      values(layout.first(k) + i, column) =
          vertex_weight(dim, static_cast<int>(column % n_vertices),
                        {nodes[index[0]], nodes[index[1]], nodes[index[2]]});
    }
  return transposed_product(values, product(matrix, values));
}

/// Numbers the free dofs on vertices: `number_of` one is its local index, and of all others -1.
/// `kinds` gets the place in `components` of each that is owned.
GhostExchange number_vertices(const InterfaceSpace &space, const std::vector<bool> &is_free,
                              const std::vector<int> &components, std::vector<int> &number_of,
                              std::vector<int> &kinds) {
  std::vector<int> vertex_dofs;
  for (const InterfaceSpace::Block &block : space.blocks())
    for (std::size_t k = 0; k < components.size() && block.dimension == 0; ++k)
      if (const int dof =
              block.first + first_entity_dof(space.variables(), components[k], 0, {1, 1});
          is_free[dof]) {
        number_of[dof] = static_cast<int>(vertex_dofs.size());
        vertex_dofs.push_back(dof);
        if (block.cell >= 0)
          kinds.push_back(static_cast<int>(k));
      }
  const auto n_owned = static_cast<int>(kinds.size());
  const int first = sum_of_lower_ranks(n_owned, space.cells().comm());
  std::vector<double> global(number_of.size());
  for (int v = 0; v < n_owned; ++v)
    global[vertex_dofs[v]] = first + v;
  space.exchange().update(global.data());
  std::vector<int> ghosts;
  for (std::size_t v = n_owned; v < vertex_dofs.size(); ++v)
    ghosts.push_back(static_cast<int>(global[vertex_dofs[v]]));
  return {space.cells().comm(), n_owned, ghosts};
}

/// The coarse unknowns of each component along x, y or z at a turned vertex. Multigrid interpolates
/// between unknowns of one kind, so they are not the free axes, but the components that span those
/// best. `kinds` follows.
std::map<int, std::vector<std::pair<int, double>>>
terms_at_turned_vertices(const InterfaceSpace &space, const std::vector<int> &number_of,
                         std::vector<int> &kinds) {
  std::map<int, std::vector<std::pair<int, double>>> terms;
  const int dim = space.cells().dim;
  for (const InterfaceSpace::Turned &vector : space.turned()) {
    std::vector<int> free_axes;
    for (int axis = 0; axis < dim && vector.count == 1; ++axis)
      if (number_of[vector.first + axis] >= 0)
        free_axes.push_back(axis);
    Matrix span = vector.axes[0](Eigen::all, free_axes);
    for (Index j = 0; j < span.cols(); ++j) {
      Index kept = 0;
      span.col(j).cwiseAbs().maxCoeff(&kept);
      const DenseVector pivot = span.col(j) / span(kept, j);
      span -= pivot.lazyProduct(span.row(kept)).eval();
      span.col(j) = pivot;
      if (const std::size_t number = number_of[vector.first + free_axes[j]]; number < kinds.size())
        kinds[number] += static_cast<int>(kept) - free_axes[j];
    }
    for (int c = 0; c < dim; ++c)
      for (Index j = 0; j < span.cols(); ++j)
        terms[vector.first + c].emplace_back(number_of[vector.first + free_axes[j]], span(c, j));
  }
  return terms;
}

} // namespace

TraceCorrection::TraceCorrection(const Discretization &discretization, const InterfaceSpace &space,
                                 const std::vector<bool> &is_free,
                                 const std::vector<int> &components,
                                 const std::function<Matrix(const CellClass &)> &matrix_of) {
  const int dim = space.cells().dim;
  std::vector<int> number_of(space.exchange().n_local(), -1);
  std::vector<int> kinds;
  vertices = number_vertices(space, is_free, components, number_of, kinds);
  if (!on_any_rank(vertices->n_owned() > 0, discretization.comm())) {
    vertices.reset();
    return;
  }
  const auto turned = terms_at_turned_vertices(space, number_of, kinds);
  const auto for_each_vertex = [&](int cell, int component, int vertex, const auto &visit) {
    space.for_each_vertex_term(cell, component, vertex, [&](int index, double weight) {
      if (const auto found = turned.find(index); found != turned.end())
        for (const auto &[number, share] : found->second)
          visit(number, weight * share);
      else if (number_of[index] >= 0)
        visit(number_of[index], weight);
    });
  };

  Triplets entries;
  space.for_each_segment([&](const InterfaceSpace::Block &block, int component, int first,
                             int count) {
    if (block.cell < 0 || std::count(components.begin(), components.end(), component) == 0)
      return;
    const PartAxes axes = axes_of(block.part);
    const int n = std::max(block.orders[0] - 1, 1);
    for (int node = 0; node < count; ++node) {
      Position point(part_digit(block.part, 0) / 2.0, part_digit(block.part, 1) / 2.0,
                     part_digit(block.part, 2) / 2.0);
      for (int a = 0; a < axes.count; ++a)
        point[axes.axis[a]] = lobatto_points(block.orders[a])[1 + (a == 0 ? node % n : node / n)];
      const int dof = first + space.node_on(block, InterfaceKind::trace, node);
      space.for_each_turned_term(dof, [&](int unknown, double share) {
        if (!is_free[unknown] || share == 0)
          return;
        for (int v = 0; v < power(2, dim); ++v)
          if (const double value = share * vertex_weight(dim, v, point); value != 0)
            for_each_vertex(block.cell, component, v, [&](int vertex, double weight) {
              entries.emplace_back(dofs.size(), vertex, value * weight);
            });
        dofs.push_back(unknown);
      });
    }
  });
  prolongation.resize(static_cast<Index>(dofs.size()), vertices->n_local());
  prolongation.setFromTriplets(entries.begin(), entries.end());

  // Triplets would hold each entry once for each of its cells.
  const int n_vertices = power(2, dim);
  const auto n_components = static_cast<int>(components.size());
  std::vector<std::vector<std::pair<int, double>>> rows(vertices->n_local());
  std::vector<std::tuple<int, int, double>> terms;
  discretization.for_each_batch([&](std::size_t, const Batch &batch) {
    const InterfaceLayout &layout = space.layout(batch.cells[0]);
    const Matrix whole = matrix_of(*batch.blocks);
    const Matrix shared = vertex_matrix(dim, layout, whole, components);
    for (const int cell : batch.cells) {
      // An impedance may be all that holds the constants.
      const Matrix coupled =
          space.has_impedance(cell)
              ? vertex_matrix(dim, layout, space.before_impedances(cell, whole), components)
              : Matrix();
      const Matrix &matrix = space.has_impedance(cell) ? coupled : shared;
      terms.clear();
      for (int a = 0; a < matrix.rows(); ++a)
        for_each_vertex(cell, components[a / n_vertices], a % n_vertices,
                        [&](int index, double weight) { terms.emplace_back(index, a, weight); });
      std::sort(terms.begin(), terms.end());
      for (const auto &[row, a, left] : terms) {
        std::vector<std::pair<int, double>> &known = rows[row];
        known.reserve(1UL * power(3, dim) * n_components);
        auto at = known.begin();
        for (const auto &[column, b, right] : terms) {
          while (at != known.end() && at->first < column)
            ++at;
          if (at == known.end() || at->first != column)
            at = known.emplace(at, column, 0);
          at->second += left * right * matrix(b, a);
        }
      }
    }
  });
  SparseRows coarse(vertices->n_local(), vertices->n_local());
  coarse.reserve(coarse.rows() * power(3, dim) * n_components);
  for (int row = 0; row < coarse.rows(); ++row) {
    coarse.startVec(row);
    for (const auto &[column, value] : std::exchange(rows[row], {}))
      coarse.insertBack(row, column) = value;
  }
  coarse.finalize();
  // A system's V-cycle falls short on motions that are nearly rigid, so it counts threefold.
  if (n_components > 1)
    coarse /= 3;
  multigrid = std::make_unique<Multigrid>(*vertices, coarse, kinds, n_components);
}

void TraceCorrection::add(const double *residual, double *result) const {
  if (!vertices)
    return;
  DenseVector coarse = DenseVector::Zero(vertices->n_local());
  for (Index row = 0; row < prolongation.rows(); ++row)
    for (SparseRows::InnerIterator entry(prolongation, row); entry; ++entry)
      coarse[entry.col()] += entry.value() * residual[dofs[row]];
  vertices->add_to_owners(coarse.data());
  coarse.head(vertices->n_owned()) = multigrid->cycle(coarse.head(vertices->n_owned()));
  vertices->update(coarse.data());
  for (Index row = 0; row < prolongation.rows(); ++row)
    result[dofs[row]] += prolongation.row(row).dot(coarse);
}

} // namespace dpgstar
