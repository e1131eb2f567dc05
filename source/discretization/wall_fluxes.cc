#include "discretization/wall_fluxes.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

using Wall = BoundaryConditions::Impedance;

/// A boundary face, at the points at which InterfaceSpace projects an impedance.
struct WallFace {
  Matrix fluxes_for(const Matrix &values) const {
    return wall.added_fluxes(variables, points, areas, region, values);
  }

  /// Of the linearization at `state`.
  Matrix linearized_for(const Matrix &values) const {
    Matrix fluxes = fluxes_for(state);
    for (const auto &[flux, trace, slopes] :
         wall.admittance(variables, points, areas, region, state))
      fluxes.col(flux) += slopes.cwiseProduct(values.col(trace) - state.col(trace));
    return fluxes;
  }

  const Wall &wall;
  const Variables &variables;
  int cell;
  const Grid &grid;
  Positions points;
  Matrix areas;
  int region;
  /// A row per point and a column per interface component.
  Matrix traces;
  Matrix state;
};

/// Returns the fluxes on a face, or an empty matrix.
using FluxesOn = std::function<Matrix(const WallFace &)>;

void add_face(const Discretization &discretization, int cell, int face, const Wall &wall,
              const DenseVector &interfaces, const FluxesOn &fluxes_on, DenseVector &dofs) {
  const InterfaceSpace &space = discretization.space;
  const InterfaceLayout &layout = space.layout(cell);
  const Variables &variables = discretization.variables();
  const CellShape &shape = space.cells().shapes[cell];
  const int p = layout.order();
  const GaussRule &rule = gauss_rule(p + 2);
  const Grid grid = face_grid(shape.dim, face, rule.points);
  const MappedPoints points(shape, grid);
  WallFace here{wall,
                variables,
                cell,
                grid,
                points.positions(shape.origin),
                points.area_vectors(face),
                shape.region,
                Matrix::Zero(points.size(), variables.n_interfaces()),
                discretization.traces_of_state(cell, grid)};
  DenseVector local(layout.size());
  space.gather(cell, interfaces.data(), local.data());
  const Matrix table = tensor_power(lagrange_values(lobatto_points(p), rule.points), shape.dim - 1);
  for (int k = 0; k < variables.n_interfaces(); ++k)
    if (variables.is_trace(k))
      here.traces.col(k) = product(table, DenseVector(local(layout.on_face(k, face))));

  const Matrix fluxes = fluxes_on(here);
  if (fluxes.size() == 0)
    return;
  const Matrix projected = product(space.flux_projection(cell, face, rule),
                                   here.areas.rowwise().norm().asDiagonal() * fluxes);
  // The face's own dofs may be fewer than the cell's there. Their functions are orthogonal.
  const DenseVector weights = tensor_power(gauss_rule(p).weights, shape.dim - 1);
  std::map<int, Eigen::Vector2d> moments_and_masses;
  for (int k = 0; k < variables.n_interfaces(); ++k)
    for (Index node = 0; node < projected.rows() && variables.is_flux(k); ++node)
      space.for_each_term(cell, layout.on_face(k, face)[node], [&](int index, double weight) {
        moments_and_masses.try_emplace(index, 0, 0).first->second +=
            weights[node] * weight * Eigen::Vector2d(projected(node, k), weight);
      });
  for (const auto &[index, sums] : moments_and_masses)
    dofs[index] += sums[0] / sums[1];
}

DenseVector flux_dofs(const Discretization &discretization, const std::vector<Wall> &walls,
                      const DenseVector &interfaces, const FluxesOn &fluxes_on) {
  const CellTable &table = discretization.cells();
  DenseVector dofs = DenseVector::Zero(interfaces.size());
  collectively(table.comm(), [&] {
    for (const Wall &wall : walls)
      for (int c = 0; c < table.n_owned(); ++c)
        for (int face = 0; face < 2 * table.dim; ++face)
          if (const int id = table.cells[c].boundary_ids[face];
              id >= 0 && !wall.is_weak && wall.boundary_ids.count(id) > 0)
            add_face(discretization, c, face, wall, interfaces, fluxes_on, dofs);
  });
  discretization.space.exchange().add_to_owners(dofs.data());
  discretization.space.exchange().update(dofs.data());
  return dofs;
}

DenseVector of_nonlinear_laws(const Discretization &discretization, const DenseVector &interfaces,
                              const FluxesOn &fluxes_on) {
  std::vector<Wall> walls;
  for (const Wall &wall : discretization.problem.boundary_conditions.impedances())
    if (wall.is_nonlinear())
      walls.push_back(wall);
  return walls.empty() ? DenseVector::Zero(interfaces.size())
                       : flux_dofs(discretization, walls, interfaces, fluxes_on);
}

} // namespace

DenseVector law_offsets(const Discretization &discretization) {
  return of_nonlinear_laws(discretization, 0 * discretization.boundary.values,
                           [](const WallFace &face) { return face.linearized_for(face.traces); });
}

DenseVector law_remainders(const Discretization &discretization, const DenseVector &interfaces) {
  return of_nonlinear_laws(discretization, interfaces, [](const WallFace &face) -> Matrix {
    return face.fluxes_for(face.traces) - face.linearized_for(face.traces);
  });
}

DenseVector law_remainders(const Discretization &discretization, const CellValues &fields) {
  return of_nonlinear_laws(
      discretization, discretization.boundary.values, [&](const WallFace &face) -> Matrix {
        const auto [batch, column] = discretization.place_of(face.cell);
        const Matrix traces =
            discretization.traces_of(face.cell, fields[batch].col(column), face.grid);
        return face.fluxes_for(traces) - face.linearized_for(traces);
      });
}

DenseVector added_fluxes(const Discretization &discretization, const BoundaryConditions &conditions,
                         const DenseVector &interfaces) {
  return flux_dofs(discretization, conditions.impedances(), interfaces,
                   [](const WallFace &face) { return face.fluxes_for(face.traces); });
}

void check_laws(const Discretization &discretization, const DenseVector &interfaces, double slack) {
  of_nonlinear_laws(discretization, interfaces, [&](const WallFace &face) {
    face.wall.law->check({face.points, face.areas.rowwise().normalized(), face.region, face.traces},
                         slack);
    return Matrix();
  });
}

} // namespace dpgstar
