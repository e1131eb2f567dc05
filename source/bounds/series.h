#pragma once

#include "algebra/polynomials.h"

// Polynomials on the reference cell or on its face, by their coefficients in the orthonormal
// Legendre basis. A matrix has one in each column. Its size is the number of coefficients along an
// axis.
namespace dpgstar {

/// Multiplies each column by the tensor product of the tables, one axis after another.
Matrix along_axes(const std::vector<const Matrix *> &tables, Matrix columns);
/// The same with one table along all axes, and with one along a single axis of `size`.
Matrix along_all_axes(int dim, const Matrix &table, Matrix columns);
Matrix along_axis(int dim, int axis, const Matrix &table, const Matrix &columns, int size);

/// At the grid of n Gauss points along an axis.
Matrix values_of(int dim, const Matrix &series, int n);
/// The reverse: the integrals of such values against the basis of this size.
Matrix moments_of(int dim, const Matrix &values, int size);
const DenseVector &gauss_weights(int dim, int n);

/// Cut off, or filled with zeros.
Matrix resized(int dim, const Matrix &series, int size);
/// The L2 norm of what `resized` cuts off.
double norm_beyond(int dim, const DenseVector &series, int size);

/// A field has a column per axis for each component of a potential.
Matrix gradient_of(int dim, const Matrix &series);
Matrix divergence_of(int dim, const Matrix &field);
/// The integrals of the field against the gradients of the basis.
Matrix against_gradients(int dim, const Matrix &field);

DenseVector on_face(int dim, const DenseVector &series, int face);
/// The function that is this one on the face, and falls linearly to zero on the opposite face.
DenseVector spread_from_face(int dim, const DenseVector &series, int face);

} // namespace dpgstar
