#include "condensed/slender_cells.h"

#include "base/memory.h"
#include "coarse/slenderness.h"

#include <dpgstar/base/parallel.h>

#include <algorithm>
#include <utility>

namespace dpgstar {
namespace {

/// Whether a cell is a piece of a flat simplex. No axis of it is the short one, so it has no
/// layers.
bool is_skewed(const Discretization &discretization, int cell) {
  const CellTable &table = discretization.cells();
  if (discretization.problem.mesh.simplex_of(table.cells[cell].box.cell) < 0)
    return false;
  // The condition number of its map, which is 1 for a cube.
  constexpr double most_distortion = 2;
  const MappedPoints centre(table.shapes[cell], cell_grid(table.dim, {0.5}));
  const auto norm = [&](const Matrix &entries) {
    return entries.reshaped(3, 3).topLeftCorner(table.dim, table.dim).norm();
  };
  return norm(centre.jacobian) * norm(centre.inverse) > most_distortion * table.dim;
}

/// There the trace's slope drives the flux, which the other levels take to be independent.
bool has_open_side(const Discretization &discretization, int cell) {
  const std::array<int, 6> &ids = discretization.cells().cells[cell].boundary_ids;
  const Problem &problem = discretization.problem;
  return discretization.space.has_impedance(cell) &&
         std::any_of(ids.begin(), ids.end(), [&](int id) {
           return !problem.boundary_conditions.open_components(id, *problem.equation).empty();
         });
}

/// For each dof of a cell, a number that it shares with those of its kind that are level with it
/// along the cell's long axes.
Eigen::VectorXi layers_of(const CellClass &cell) {
  const CellShape &shape = cell.shape;
  const Variables &variables = cell.formulation.variables();
  const InterfaceLayout &layout = cell.reference.interfaces;
  Eigen::VectorXi layers = Eigen::VectorXi::Zero(layout.size());
  for (int k = 0; k < variables.n_interfaces(); ++k) {
    layers.segment(layout.first(k), layout.size(k)).setConstant(variables.is_trace(k) ? 1 : 0);
    for (int face = 0; face < 2 * shape.dim; ++face) {
      const Index corner = 1L * shape.degree * power(shape.degree + 1, face / 2);
      if (3 * shape.nodes.col(corner).norm() > shape.extent())
        layers(layout.on_face(k, face)).array() += 2 << face;
    }
  }
  return layers;
}

} // namespace

SlenderCorrection::SlenderCorrection(const Discretization &discretization) {
  const InterfaceSpace &space = discretization.space;
  const std::vector<CellShape> &shapes = space.cells().shapes;
  std::vector<bool> is_whole(shapes.size());
  for (int c = 0; c < space.cells().n_owned(); ++c)
    is_whole[c] = is_skewed(discretization, c) || has_open_side(discretization, c);
  const bool has_whole =
      on_any_rank(std::count(is_whole.begin(), is_whole.end(), true) > 0, discretization.comm());
  if (!has_whole &&
      !on_any_rank(std::any_of(shapes.begin(), shapes.end(), is_slender), discretization.comm()))
    return;
  std::vector<double> is_touched(space.exchange().n_local());
  for (int c = 0; c < space.cells().n_owned(); ++c)
    if (is_whole[c] || is_slender(shapes[c]))
      for (int dof = 0; dof < space.layout(c).size(); ++dof)
        space.for_each_term(c, dof, [&](int index, double) { is_touched[index] = 1; });
  space.exchange().take_maximum(is_touched.data());
  std::vector<bool> is_kept = discretization.boundary.is_free;
  for (std::size_t dof = 0; dof < is_kept.size(); ++dof)
    is_kept[dof] = is_kept[dof] && is_touched[dof] > 0;

  const CellClass *last = nullptr;
  Matrix block;
  const auto within_layers = [&](int c) {
    const CellClass &cell = discretization.class_of(c);
    if (std::exchange(last, &cell) != &cell) {
      const Eigen::VectorXi layers = layers_of(cell);
      block = cell.condensed();
      for (Index j = 0; j < block.cols() && (!has_whole || is_slender(cell.shape)); ++j)
        block.col(j) = (layers.array() == layers[j]).select(block.col(j), 0);
    }
    return block;
  };
  // The shift keeps round-off from making a pivot negative.
  factors.emplace(CondensedMatrix(space, is_kept, within_layers), 1e-14,
                  spare_memory(0, discretization.comm()));
}

void SlenderCorrection::add(const DenseVector &residual, DenseVector &result) const {
  if (factors)
    result += factors->solve(residual);
}

} // namespace dpgstar
