#include "condensed/curl_correction.h"

#include "spaces/interface_transfer.h"

#include <utility>

namespace dpgstar {
namespace {

/// From a cell's dofs of the scalar to those of the tangential trace that starts at `component`.
Matrix cell_transfer(const CellClass &cell, int component, int axis) {
  const InterfaceLayout &layout = cell.reference.interfaces;
  const std::vector<InterfaceLayout::TraceNode> &scalars = layout.trace_nodes();
  const Nodes &gauss = gauss_rule(layout.order()).points;
  const Matrix along_line =
      (axis < 0 ? lagrange_derivatives : lagrange_values)(lobatto_points(layout.order()), gauss);
  Matrix matrix = Matrix::Zero(1L * cell.shape.dim * layout.size(component),
                               static_cast<Index>(scalars.size()));
  const int n = layout.order() + 1;
  const auto place_of = [n](const std::array<int, 3> &index) {
    return index[0] + n * (index[1] + n * index[2]);
  };
  std::vector<int> columns(power(n, cell.shape.dim));
  for (int column = 0; column < matrix.cols(); ++column)
    columns[place_of(scalars[column].index)] = column;
  const double least = 1e-12 * (axis < 0 ? 1 : cell.shape.extent());
  Index row = 0;
  for (int along = 0; along < cell.shape.dim; ++along) {
    Grid grid = cell_grid(cell.shape.dim, lobatto_points(layout.order()));
    grid[along] = gauss;
    const Matrix jacobian = axis < 0 ? Matrix() : MappedPoints(cell.shape, grid).jacobian;
    for (const auto &[index, part] : layout.nodes_of(component + along)) {
      const auto point =
          static_cast<Index>(index[0] + grid[0].size() * (index[1] + grid[1].size() * index[2]));
      const double factor = axis < 0 ? 1 : jacobian(point, 3 * axis + along);
      std::array<int, 3> on_line = index;
      for (on_line[along] = 0; on_line[along] < n && std::abs(factor) > least; ++on_line[along])
        matrix(row, columns[place_of(on_line)]) = factor * along_line(index[along], on_line[along]);
      ++row;
    }
  }
  return matrix;
}

/// Calls visit(block, first, count) for the owned dofs of the trace that starts at `component`.
template <typename Visit>
void for_each_owned(const InterfaceSpace &space, int component, const Visit &visit) {
  space.for_each_segment([&](const InterfaceSpace::Block &block, int k, int first, int count) {
    if (k == component && block.cell >= 0)
      visit(block, first, count);
  });
}

SparseRows global_transfer(const Discretization &discretization, int component, int axis) {
  const InterfaceSpace &space = discretization.space;
  std::map<const CellClass *, Matrix> of_cells;
  std::map<std::tuple<int, int, PerPartAxis, unsigned>, Matrix> of_parts;
  std::vector<Eigen::Triplet<double>> entries;
  int n_rows = 0;
  for_each_owned(space, component, [&](const InterfaceSpace::Block &block, int, int count) {
    const CellClass &cell = discretization.class_of(block.cell);
    Matrix &to_cell = of_cells[&cell];
    if (to_cell.size() == 0)
      to_cell = cell_transfer(cell, component, axis);
    const InterfaceLayout &layout = cell.reference.interfaces;
    Matrix &to_block =
        of_parts[{layout.order(), block.part, block.orders,
                  unsigned{space.cells().cells[block.cell].entities[block.part].frame}}];
    if (to_block.size() == 0)
      to_block = tangential_transfer(space.cells(), layout, component, -1, block);
    const Matrix matrix = product(to_block, to_cell);
    const double noise = 1e-10 * matrix.lpNorm<Eigen::Infinity>();
    for (int column = 0; column < matrix.cols(); ++column)
      for (int row = 0; row < count; ++row)
        if (std::abs(matrix(row, column)) > noise)
          space.potentials->for_each_term(block.cell, column, [&](int index, double weight) {
            entries.emplace_back(n_rows + row, index, weight * matrix(row, column));
          });
    n_rows += count;
  });
  SparseRows transfer(n_rows, space.potentials->exchange().n_local());
  transfer.setFromTriplets(entries.begin(), entries.end());
  return transfer;
}

DenseVector diagonal_of(const Discretization &discretization,
                        const std::map<const CellClass *, Matrix> &matrices) {
  const InterfaceSpace &space = *discretization.space.potentials;
  DenseVector diagonal = DenseVector::Zero(space.exchange().n_local());
  const std::vector<bool> all(diagonal.size(), true);
  for (int c = 0; c < space.cells().n_owned(); ++c) {
    const auto [indices, matrix] =
        space.restrict_matrix(c, matrices.at(&discretization.class_of(c)), all);
    diagonal(indices) += matrix.diagonal();
  }
  space.exchange().add_to_owners(diagonal.data());
  return diagonal;
}

} // namespace

CurlCorrection::CurlCorrection(const Discretization &discretization, int axis)
    : potentials(*discretization.space.potentials) {
  for (int k = 0; k < discretization.variables().n_interfaces(); ++k)
    if (discretization.variables().interface_components[k].axis == 0) {
      if (vectors.empty())
        transfer = global_transfer(discretization, k, axis);
      add_vector(discretization, k, axis);
    }
}

void CurlCorrection::add_vector(const Discretization &discretization, int component, int axis) {
  Vector &vector = vectors.emplace_back();
  // A scalar's dof is held if it would move a prescribed one.
  std::vector<double> is_held(transfer.cols());
  for_each_owned(
      discretization.space, component, [&](const InterfaceSpace::Block &, int first, int count) {
        for (int dof = first; dof < first + count; ++dof) {
          const bool is_free = discretization.boundary.is_free[dof];
          for (SparseRows::InnerIterator entry(transfer, static_cast<Index>(vector.dofs.size()));
               entry && !is_free; ++entry)
            is_held[entry.col()] = 1;
          vector.dofs.push_back(is_free ? dof : -1);
        }
      });
  potentials.exchange().take_maximum(is_held.data());
  std::vector<bool> is_free(is_held.size());
  for (std::size_t dof = 0; dof < is_free.size(); ++dof)
    is_free[dof] = is_held[dof] == 0;

  std::map<const CellClass *, Matrix> matrices;
  for (const Batch &batch : discretization.batches())
    if (Matrix &matrix = matrices[batch.blocks]; matrix.size() == 0) {
      const Matrix to_cell = cell_transfer(*batch.blocks, component, axis);
      const int first = batch.reference().interfaces.first(component);
      matrix = transposed_product(
          to_cell,
          product(batch.blocks->condensation().matrix.diagonal_block(first, to_cell.rows()),
                  to_cell));
      // Without it, a constant that no wall holds would make the matrix singular.
      matrix.diagonal() *= 1 + 1e-8;
    }
  vector.coarse.emplace(discretization, potentials, is_free, std::vector{0},
                        [&](const CellClass &cell) { return matrices.at(&cell); });
  if (axis >= 0)
    return;
  vector.inverse_diagonal = diagonal_of(discretization, matrices);
  for (Index dof = 0; dof < vector.inverse_diagonal.size(); ++dof) {
    double &entry = vector.inverse_diagonal[dof];
    entry = dof < potentials.exchange().n_owned() && is_free[dof] && entry > 0 ? 1 / entry : 0;
  }
}

void CurlCorrection::add(const DenseVector &residual, DenseVector &result) const {
  DenseVector rows(transfer.rows());
  for (const Vector &vector : vectors) {
    for (Index row = 0; row < rows.size(); ++row)
      rows[row] = vector.dofs[row] < 0 ? 0 : residual[vector.dofs[row]];
    DenseVector load = transfer.transpose() * rows;
    potentials.exchange().add_to_owners(load.data());
    DenseVector scalar = DenseVector::Zero(load.size());
    if (vector.inverse_diagonal.size() > 0)
      scalar = vector.inverse_diagonal.cwiseProduct(load);
    vector.coarse->add(load.data(), scalar.data());
    potentials.exchange().update(scalar.data());
    rows.noalias() = transfer * scalar;
    for (Index row = 0; row < rows.size(); ++row)
      if (vector.dofs[row] >= 0)
        result[vector.dofs[row]] += rows[row];
  }
}

} // namespace dpgstar
