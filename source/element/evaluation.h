#pragma once

#include "element/cell_class.h"

// Between coefficients and values at the quadrature points, for the cells of one class. A matrix
// has a column per cell, in which component follows component.
namespace dpgstar {

/// The rows of one component, in a matrix of values at the cell's points.
template <typename Values>
auto component_of(Values &values, const CellClass &cell, Index component) {
  return values.middleRows(component * cell.reference.n_points(), cell.reference.n_points());
}

Matrix field_values(const CellClass &cell, const Matrix &coefficients);
/// The integrals of a density against the basis of the fields.
Matrix integrate_with_fields(const CellClass &cell, const Matrix &density);

Jets test_jets(const CellClass &cell, const Matrix &coefficients);
/// The test functions' values, without their derivatives.
Matrix test_values(const CellClass &cell, const Matrix &coefficients);
Matrix test_values(const CellClass &cell, const Jets &jets);
/// The values alone, at the points of a face.
Jets face_test_jets(const CellClass &cell, int face, const Matrix &coefficients);
/// The integrals of a density against the jets of the test basis.
Matrix integrate_with_tests(const CellClass &cell, const Jets &density);
/// A density on the first values of the test functions, as one on their jets.
Jets on_test_values(const CellClass &cell, const Matrix &density);

/// Each cell's integral of the sum of the squares of the components.
DenseVector integrate_squares(const CellClass &cell, const ConstMatrixView &values);

} // namespace dpgstar
