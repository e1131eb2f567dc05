// The part of InterfaceSpace that ties a flux to its trace on a boundary with an impedance.

#include "spaces/interface_space.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {

void InterfaceSpace::apply_impedances(const BoundaryConditions &conditions) {
  collectively(table->comm(), [&] {
    for (int c = 0; c < table->n_owned(); ++c)
      for (int face = 0; face < 2 * table->dim; ++face)
        for (const BoundaryConditions::Impedance &impedance : conditions.impedances())
          if (impedance.boundary_ids.count(table->cells[c].boundary_ids[face]) > 0)
            add_impedance(c, face, impedance);
  });
}

void InterfaceSpace::add_impedance(int cell, int face,
                                   const BoundaryConditions::Impedance &impedance) {
  const int dim = table->dim;
  const int p = order(cell);
  const GaussRule &rule = gauss_rule(p + 2);
  const CellShape &shape = table->shapes[cell];
  const MappedPoints points(shape, face_grid(dim, face, rule.points));
  const DenseVector areas = points.area_vectors(face).rowwise().norm();
  const Matrix traces = tensor_power(lagrange_values(lobatto_points(p), rule.points), dim - 1);
  const Matrix projection = tensor_power(nodal_projection(p, rule), dim - 1);

  Matrix &coupling = couplings[cell];
  if (coupling.size() == 0)
    coupling.setIdentity(n_dofs(cell), n_dofs(cell));
  for (const auto &[flux, trace, values] :
       impedance.admittance(declared, points.positions(shape.origin), shape.region))
    coupling(layout(cell).on_face(flux, face), layout(cell).on_face(trace, face)) +=
        product(projection, values.cwiseProduct(areas).asDiagonal() * traces);
}

} // namespace dpgstar
