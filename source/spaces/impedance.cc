// The part of InterfaceSpace that ties a flux to its trace on a boundary: by an impedance, or
// because a fluid's true traction is prescribed.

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
        for (const BoundaryConditions::Frame &frame : conditions.frames())
          if (frame.boundary_ids.count(id) > 0 && equation.transposed_viscosity() >= 0)
            add_true_traction(c, face, conditions, frame, equation);
      }
  });
}

Matrix &InterfaceSpace::coupling_of(int cell) {
  Matrix &coupling = couplings[cell];
  if (coupling.size() == 0)
    coupling.setIdentity(n_dofs(cell), n_dofs(cell));
  return coupling;
}

void InterfaceSpace::add_true_traction(int cell, int face, const BoundaryConditions &conditions,
                                       const BoundaryConditions::Frame &frame,
                                       const Equation &equation) {
  const int dim = table->dim;
  const int p = layout(cell).order();
  const GaussRule &rule = gauss_rule(p + 2);
  const CellShape &shape = table->shapes[cell];
  const MappedPoints points(shape, face_grid(dim, face, rule.points));
  const Matrix areas = points.area_vectors(face);
  const DenseVector viscosity =
      equation.coefficients_at(points.positions(shape.origin), shape.region)
          .col(equation.transposed_viscosity());
  const Matrix projection = tensor_power(nodal_projection(p, rule), dim - 1);
  const PartAxes axes = axes_of(face_part(dim, face));
  for (int a = 0; a < axes.count; ++a) {
    // Entry (i, j) of what acts on the derivative along the face's axis a, in column dim j + i.
    Matrix factors(points.size(), dim * dim);
    for (Index q = 0; q < points.size(); ++q) {
      Matrix prescribed = normal_axes(areas.row(q).normalized(), dim);
      for (int d = 0; d < dim; ++d)
        if (conditions.find_in_frame(table->cells[cell].boundary_ids[face], frame.flux + d) < 0)
          prescribed.row(d).setZero();
      const Matrix term =
          transposed_gradient(areas.row(q), points.inverse.row(q).segment<3>(3L * axes.axis[a]));
      factors.row(q) = viscosity[q] *
                       product(normal_matrix(prescribed), term.topLeftCorner(dim, dim)).reshaped();
    }
    std::vector<Matrix> tables(axes.count, lagrange_values(lobatto_points(p), rule.points));
    tables[a] = lagrange_derivatives(lobatto_points(p), rule.points);
    const Matrix slopes = tensor_product(tables);
    for (int entry = 0; entry < dim * dim; ++entry)
      coupling_of(cell)(layout(cell).on_face(frame.flux + entry % dim, face),
                        layout(cell).on_face(frame.trace + entry / dim, face)) -=
          product(projection, factors.col(entry).asDiagonal() * slopes);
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
  const Matrix projection = tensor_power(nodal_projection(p, rule), dim - 1);

  Matrix &coupling = coupling_of(cell);
  for (const auto &[flux, trace, values] : impedance.admittance(
           declared, points.positions(shape.origin), points.area_vectors(face), shape.region,
           state ? state(cell, face_grid(dim, face, rule.points)) : Matrix()))
    coupling(layout(cell).on_face(flux, face), layout(cell).on_face(trace, face)) +=
        product(projection, values.cwiseProduct(areas).asDiagonal() * traces);
}

} // namespace dpgstar
