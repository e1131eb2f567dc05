#pragma once

#include <dpgstar/element/formulation.h>
#include <dpgstar/element/reference_element.h>

namespace dpgstar {

/// A cell's blocks, whitened and condensed. With G = L L^T, the columns of W = L^-1 B are
///
///     fields: Q R^T        interfaces: Q Y + Z
///
/// where Q is orthonormal, R is lower triangular and Q^T Z = 0.
struct CellFactors {
  /// L
  PackedLower gram;
  /// Q, and then Z.
  Matrix whitened;
  /// R, in the lower triangle.
  Matrix field_factor;
  /// Y
  Matrix coupling;

  auto field_range() const { return whitened.leftCols(coupling.rows()); }
  auto remainder() const { return whitened.rightCols(coupling.cols()); }
  double bytes() const {
    return 8.0 * static_cast<double>(gram.n_entries() + whitened.size() + field_factor.size() +
                                     coupling.size());
  }
};

/// Cells that are translates of each other, with one order and the same coefficients.
class CellClass {
public:
  /// `coefficients` has a row per quadrature point, or one row if they are constant on the cell.
  /// The factors are kept if they fit into `spare_bytes`.
  CellClass(const Formulation &formulation, const ReferenceElement &reference, CellShape shape,
            Matrix coefficients, double spare_bytes);

  const Formulation &formulation;
  const ReferenceElement &reference;
  /// Of one of the cells.
  const CellShape shape;
  const MappedPoints points;
  /// The quadrature weights times the Jacobian's determinant.
  const DenseVector weights;

  const MappedPoints &face_points(int face) const { return faces[face]; }
  /// The means of CellForm's scales over the cell.
  const DenseVector &mean_test_scales() const { return test_means; }
  const DenseVector &mean_field_scales() const { return field_means; }
  /// The equation at the quadrature points.
  CellForm form() const;
  /// S = Z^T Z: the cell's share of the condensed matrix.
  const Matrix &condensed() const { return schur_complement; }
  std::shared_ptr<const CellFactors> factors() const;
  double kept_bytes() const { return kept ? kept->bytes() : 0; }

private:
  CellFactors form_factors(const CellForm &pointwise) const;

  Matrix coefficients;
  std::vector<MappedPoints> faces;
  DenseVector field_means;
  DenseVector test_means;
  std::shared_ptr<const CellFactors> kept;
  Matrix schur_complement;
};

} // namespace dpgstar
