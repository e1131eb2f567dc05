#include "estimators/nodal_influence.h"

#include "algebra/tensor_times.h"
#include "condensed/point_evaluation.h"

#include <utility>

namespace dpgstar {

Matrix NodalInfluence::jets_of_z(int cell, const Grid &grid, const MappedPoints &points) const {
  const NodalSpace &space = recovery.space;
  const auto [pack, lane] = space.place_of(cell);
  const Nodes &nodes = lobatto_points(space.order(pack));
  const int m = space.n_components;
  Lanes nodal;
  space.gather(pack, z, nodal);
  const Matrix own = values_in_lane(nodal, lane, static_cast<Index>(nodal.size()) / m);
  Matrix jets = Matrix::Zero(points.size(), m * (space.dim + 1));
  std::vector<Matrix> tables(space.dim);
  for (int axis = 0; axis < space.dim; ++axis)
    tables[axis] = lagrange_values(nodes, grid[axis]);
  jets.leftCols(m) = tensor_times(tables, own);
  for (int axis = 0; axis < space.dim; ++axis) {
    Matrix values = std::exchange(tables[axis], lagrange_derivatives(nodes, grid[axis]));
    const Matrix slopes = tensor_times(tables, own);
    tables[axis] = std::move(values);
    for (int along = 0; along < space.dim; ++along)
      jets.middleCols(m * (1 + along), m) +=
          points.inverse.col(3 * axis + along).asDiagonal() * slopes;
  }
  return jets;
}

Jets NodalInfluence::in_cell(int cell) const {
  const CellClass &own = on.class_of(cell);
  const Index n = own.reference.n_points();
  Matrix jets = jets_of_z(cell, own.reference.grid, own.points());
  const auto [pack, lane] = recovery.space.place_of(cell);
  if (std::exchange(last_pack, pack) != pack) {
    const PackGeometry geometry(recovery.space, pack, on.n_gauss(cell));
    if (recovery.jets_of(on_stresses, pack, geometry, on_last_pack))
      geometry.unweigh(on_last_pack);
    else
      on_last_pack.clear();
  }
  if (!on_last_pack.empty())
    jets -= values_in_lane(on_last_pack, lane, n);
  const auto [b, column] = on.place_of(cell);
  const Matrix &weights = part_of(density.fields, b);
  const Positions points = own.points().positions(on.cells().shapes[cell].origin);
  return recovery.stiffness.form.test_jets(
      own.linearized_at().size() > 0
          ? own.form()
          : own.formulation.form_at(points, own.coefficient_values(), {}),
      points, jets,
      weights.size() > 0 ? Matrix(weights.col(column).reshaped(n, Eigen::AutoSize)) : Matrix());
}

Jets NodalInfluence::in_batch(std::size_t batch) const {
  const std::vector<int> &cells = on.batches()[batch].cells;
  Jets all(on.variables().n_jets(),
           Matrix(on.batches()[batch].reference().n_points(), cells.size()));
  for (std::size_t j = 0; j < cells.size(); ++j) {
    const Jets own = in_cell(cells[j]);
    for (std::size_t jet = 0; jet < all.size(); ++jet)
      all[jet].col(static_cast<Index>(j)) = own[jet];
  }
  return all;
}

Jets NodalInfluence::on_face(int cell, int face) const {
  const CellClass &own = on.class_of(cell);
  const Problem &problem = on.problem;
  const CellShape &shape = on.cells().shapes[cell];
  const Grid grid = face_grid(shape.dim, face, own.reference.nodes);
  const Positions points = own.face_points(face).positions(shape.origin);
  // A coefficient need have no value on the face itself, so this takes one from inside.
  const CellForm form = own.formulation.form_at(
      points, own.coefficient_values().topRows(1),
      problem.survey.has_nonlinear_form ? fields_on(on, primal, cell, grid) : Matrix());
  return recovery.stiffness.form.test_jets(form, points,
                                           jets_of_z(cell, grid, own.face_points(face)), {});
}

} // namespace dpgstar
