#pragma once

#include "methods/ll_star/conforming_space.h"

// The least-squares methods' operators on one cell. A table has a row for each component at each
// quadrature point, with the root of the weight and the component's scale in it. So products of
// tables are integrals in the fields' norm.
namespace dpgstar {

/// Rows whose squares a method sums, and what they should equal.
struct Rows {
  Matrix table;
  DenseVector target;
};

/// L* w, for the functions of a space that stands for the test functions.
Matrix adjoint_table(const ConformingSpace &tests, int cell, const CellClass &geometry);

/// The fields, for a space with a continuous function per component.
Matrix field_table(const ConformingSpace &fields, int cell, const CellClass &geometry);

/// The column of such a table for Legendre coefficients of the fields, and the projection back.
DenseVector field_column(const CellClass &geometry, const DenseVector &coefficients);
DenseVector field_coefficients(const CellClass &geometry, const DenseVector &column);

/// The small multiple of the functions' squares that keeps a matrix definite where a constant is
/// free.
Matrix regularization(const ConformingSpace &space, int cell, const CellClass &geometry,
                      const DenseVector &scales);

/// On the boundary, w must not meet an interface variable that is open. A large weight on what it
/// has there imposes that for any equation. It is consistent at any weight, since it makes that
/// variable an unknown of small norm. Empty for a cell that has no such face.
Matrix adjoint_boundary_matrix(const ConformingSpace &tests, int cell,
                               const Discretization &discretization, double weight);

/// F(w), with the boundary values and the offset of a linearization.
DenseVector adjoint_load(const ConformingSpace &tests, int cell,
                         const Discretization &discretization);

/// The residual of the equations in continuous fields, and that of the boundary conditions.
Rows strong_residual(const ConformingSpace &fields, int cell, const Discretization &discretization);

} // namespace dpgstar
