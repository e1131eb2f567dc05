// The part of InterfaceSpace that turns the unknowns on boundaries with their own frame.
//
// Each node gets axes of which the first ones span the prescribed directions. That is only a change
// of basis, so a condition again fixes single unknowns, at corners and on hanging edges too.

#include "mesh/boundary_lookup.h"
#include "problem/well_posedness.h"
#include "quadrature/part_grid.h"
#include "spaces/interface_space.h"

#include <Eigen/SVD>

namespace dpgstar {
namespace {

using Turned = InterfaceSpace::Turned;

/// What holds at the nodes of a vector on an owned entity, in their order there. Empty if none of
/// the boundaries there has a frame.
std::vector<Turned::Held> held_on(const InterfaceSpace &space, const InterfaceSpace::Block &block,
                                  int first, const BoundaryConditions &conditions,
                                  const std::vector<BoundaryLookup::Face> &faces) {
  const int dim = space.cells().dim;
  const InterfaceKind kind = space.variables().interface_components[first].kind;
  std::vector<Turned::Held> held;
  for (const BoundaryLookup::Face &face : faces)
    for (int d = 0; d < dim; ++d)
      if (const int index = conditions.find_in_frame(face.id, first + d); index >= 0) {
        Matrix &directions =
            held.emplace_back(Turned::Held{index, Matrix::Zero(face.normals.rows(), dim)})
                .directions;
        for (int node = 0; node < directions.rows(); ++node)
          if (const int row = space.node_on(block, kind, node);
              conditions.all()[index].direction < 0)
            directions(row, d) = 1;
          else
            directions.row(row) = normal_axes(face.normals.row(node), dim).row(d);
      }
  return held;
}

/// Directions that differ by less than `angle` are one.
void find_axes(Turned &vector, int dim, double angle) {
  for (int node = 0; node < vector.count; ++node) {
    Matrix sum = Matrix::Zero(dim, dim);
    for (const Turned::Held &held : vector.held)
      sum += normal_matrix(held.directions.row(node));
    const Eigen::JacobiSVD<Matrix, Eigen::NoQRPreconditioner> svd(sum, Eigen::ComputeFullV);
    const DenseVector &sizes = svd.singularValues();
    vector.axes.push_back(svd.matrixV());
    vector.n_prescribed =
        std::max(vector.n_prescribed,
                 static_cast<int>((sizes.array() > angle * angle / 4 * sizes[0]).count()));
  }
}

} // namespace

void InterfaceSpace::apply_frames(const BoundaryConditions &conditions, const CoarseMesh &mesh) {
  if (conditions.frames().empty())
    return;
  const int dim = table->dim;
  std::set<int> ids;
  for (const auto &[id, label] : mesh.boundaries.labels())
    ids.insert(id);
  const BoundaryLookup lookup(mesh, ids);
  // At the first component of each node: one more than n_prescribed, and then the axes.
  Matrix shared = Matrix::Zero(1 + dim * dim, exchange().n_local());
  for (const BoundaryConditions::Frame &frame : conditions.frames()) {
    const BoundaryLookup with_frame(mesh, frame.boundary_ids);
    for_each_segment([&](const Block &block, int k, int first, int count) {
      if (block.cell < 0 || (k != frame.trace && k != frame.flux) ||
          with_frame.holders(table->cells[block.cell].box, block.part).empty())
        return;

      const std::vector<BoundaryLookup::Face> faces =
          lookup.faces_at(table->cells[block.cell].box, block.part,
                          block.grid(declared.interface_components[k].kind));
      const bool is_curved = std::any_of(
          faces.begin(), faces.end(), [&](const auto &face) { return mesh.is_curved(face.cell); });
      Turned vector{first, count, 0, {}, static_cast<int>(&block - entity_blocks.data())};
      vector.held = held_on(*this, block, k, conditions, faces);
      if (vector.held.empty())
        return;
      find_axes(vector, dim, smooth_angle(is_curved));
      for (int node = 0; node < count; ++node)
        shared.col(first + node) << 1 + vector.n_prescribed, vector.axes[node].reshaped();
      turned_vectors.push_back(std::move(vector));
    });
  }
  exchange().update(shared.data(), static_cast<int>(shared.rows()));
  for_each_segment([&](const Block &block, int, int first, int count) {
    if (block.cell >= 0 || shared(0, first) == 0)
      return;
    Turned &vector = turned_vectors.emplace_back(
        Turned{first, count, static_cast<int>(shared(0, first)) - 1, {}});
    for (int node = 0; node < count; ++node)
      vector.axes.emplace_back(shared.col(first + node).tail(dim * dim).reshaped(dim, dim));
  });
  turn_terms();
}

void InterfaceSpace::turn_terms() {
  for (const Turned &vector : turned_vectors)
    for (int node = 0; node < vector.count; ++node)
      for (int c = 0; c < table->dim; ++c)
        for (int axis = 0; axis < table->dim; ++axis)
          turns[vector.first + c * vector.count + node].push_back(
              {vector.first + axis * vector.count + node, vector.axes[node](c, axis)});
  std::vector<bool> is_replaced(exchange().n_local());
  for (const auto &turn : turns)
    is_replaced[turn.first] = true;
  for (int cell = 0; cell < table->n_owned(); ++cell)
    for (int dof = 0; dof < n_dofs(cell); ++dof) {
      bool is_turned = false;
      for_each_term(cell, dof,
                    [&](int index, double) { is_turned = is_turned || is_replaced[index]; });
      if (!is_turned)
        continue;
      std::map<int, double> row;
      for_each_term(cell, dof, [&](int index, double weight) {
        for_each_turned_term(index,
                             [&](int unknown, double share) { row[unknown] += weight * share; });
      });
      for (const auto &[index, weight] : row)
        terms.push_back({index, weight});
      codes[cell_starts[cell] + dof] = -static_cast<int>(row_starts.size());
      row_starts.push_back(static_cast<int>(terms.size()));
    }
}

void InterfaceSpace::turn_to_unknowns(Matrix &values) const {
  for (const Turned &vector : turned_vectors)
    for (int node = 0; node < vector.count && vector.block >= 0; ++node) {
      const auto rows = Eigen::seqN(vector.first + node, table->dim, vector.count);
      values(rows, Eigen::all) =
          transposed_product(vector.axes[node], Matrix(values(rows, Eigen::all)));
    }
}

} // namespace dpgstar
