#pragma once

#include "discretization/discretization.h"

namespace dpgstar {

/// Named functions on the owned cells, in the Legendre basis of the reference cell.
struct PiecewisePolynomial {
  std::vector<Variable> variables;
  /// A cell of order p has the degree p + shift.
  int shift = 0;
  /// Per owned cell: a row per basis function and a column per component.
  std::vector<Matrix> coefficients;
  /// Per owned cell: what brings the components to the same units.
  std::vector<DenseVector> weights;
  /// Per owned cell: the degrees beyond which its coefficients are zero by construction.
  std::vector<AxisOrders> degrees;

  static PiecewisePolynomial from_fields(const Discretization &discretization,
                                         const CellValues &fields);
  /// Other variables in the fields' basis, which all count alike.
  static PiecewisePolynomial from_coefficients(const Discretization &discretization,
                                               std::vector<Variable> variables,
                                               const CellValues &coefficients);
  /// The test functions' values, projected onto the degree p + dp. Where regions have formulations
  /// of their own, only the first test function, which they share.
  static PiecewisePolynomial from_tests(const Discretization &discretization,
                                        const CellValues &tests);

  /// Those, for columns of coefficients in a cell's test basis: component after component.
  static Matrix test_coefficients(const Discretization &discretization, const CellClass &cell,
                                  const Matrix &tests);
  static int shift_of_fields(const Formulation &formulation);

  /// All components at a point: the means over the cells that have it. Collective. Throws an
  /// InputError if it is outside the mesh.
  DenseVector at(const Position &point, const CellTable &table) const;
};

} // namespace dpgstar
