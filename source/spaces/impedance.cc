// The part of InterfaceSpace that ties a flux to its trace on a boundary: by an impedance, or
// by the equation's SlopeTerm.

#include "spaces/interface_space.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {

void InterfaceSpace::apply_impedances(const BoundaryConditions &conditions,
                                      const Equation &equation, const State &state) {
  couplings.clear();
  collectively(table->comm(), [&] {
    for (int c = 0; c < table->n_owned(); ++c)
      for (int face = 0; face < 2 * table->dim; ++face) {
        const int id = table->cells[c].boundary_ids[face];
        for (const BoundaryConditions::Impedance &impedance : conditions.impedances())
          if (impedance.boundary_ids.count(id) > 0 && !impedance.is_weak &&
              (state || !impedance.is_nonlinear()))
            add_impedance(c, face, impedance, state);
        if (const std::vector<int> open = conditions.open_components(id, equation); !open.empty())
          add_open_side(c, face, open, equation);
      }
  });
}

Matrix InterfaceSpace::flux_projection(int cell, int face, const GaussRule &rule) const {
  const AxisOrders &own = interface_orders(cell);
  std::vector<Matrix> factors;
  for (int axis = 0; axis < table->dim; ++axis)
    if (axis != face / 2)
      factors.push_back(
          product(lagrange_values(gauss_rule(own[axis]).points, gauss_rule(own.highest()).points),
                  nodal_projection(own[axis], rule)));
  return tensor_product(factors);
}

Matrix &InterfaceSpace::coupling_of(int cell) {
  Matrix &coupling = couplings[cell];
  if (coupling.size() == 0)
    coupling.setIdentity(n_dofs(cell), n_dofs(cell));
  return coupling;
}

void InterfaceSpace::add_open_side(int cell, int face, const std::vector<int> &open,
                                   const Equation &equation) {
  const int dim = table->dim;
  const int p = layout(cell).order();
  const GaussRule &rule = gauss_rule(p + 2);
  const CellShape &shape = table->shapes[cell];
  const MappedPoints points(shape, face_grid(dim, face, rule.points));
  const Matrix areas = points.area_vectors(face);
  const SlopeTerm term = equation.slope_term().value();
  const DenseVector factor =
      equation.coefficients_at(points.positions(shape.origin), shape.region).col(term.coefficient);
  const Matrix projection = flux_projection(cell, face, rule);
  const PartAxes axes = axes_of(face_part(dim, face));
  for (int a = 0; a < axes.count; ++a) {
    // Entry (i, j) of what acts on the derivative along the face's axis a, in column dim j + i.
    Matrix factors(points.size(), dim * dim);
    for (Index q = 0; q < points.size(); ++q)
      factors.row(q) =
          factor[q] * term.matrix(areas.row(q), points.inverse.row(q).segment<3>(3L * axes.axis[a]))
                          .topLeftCorner(dim, dim)
                          .reshaped();
    std::vector<Matrix> tables(axes.count, lagrange_values(lobatto_points(p), rule.points));
    tables[a] = lagrange_derivatives(lobatto_points(p), rule.points);
    const Matrix slopes = tensor_product(tables);
    for (const int i : open)
      for (int j = 0; j < dim; ++j)
        coupling_of(cell)(layout(cell).on_face(dim + i, face), layout(cell).on_face(j, face)) +=
            product(projection, factors.col(dim * j + i).asDiagonal() * slopes);
  }
}

void InterfaceSpace::add_impedance(int cell, int face,
                                   const BoundaryConditions::Impedance &impedance,
                                   const State &state) {
  const int dim = table->dim;
  const int p = layout(cell).order();
  const GaussRule &rule = gauss_rule(p + 2);
  const CellShape &shape = table->shapes[cell];
  const MappedPoints points(shape, face_grid(dim, face, rule.points));
  const DenseVector areas = points.area_vectors(face).rowwise().norm();
  const Matrix traces = tensor_power(lagrange_values(lobatto_points(p), rule.points), dim - 1);
  const Matrix projection = flux_projection(cell, face, rule);

  Matrix &coupling = coupling_of(cell);
  for (const auto &[flux, trace, values] : impedance.admittance(
           declared, points.positions(shape.origin), points.area_vectors(face), shape.region,
           state ? state(cell, face_grid(dim, face, rule.points)) : Matrix()))
    coupling(layout(cell).on_face(flux, face), layout(cell).on_face(trace, face)) +=
        product(projection, values.cwiseProduct(areas).asDiagonal() * traces);
}

} // namespace dpgstar
