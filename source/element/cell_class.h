#pragma once

#include "element/blocks/cell_factors.h"
#include "element/formulation.h"
#include "element/reference_element.h"
#include "element/weak_walls.h"

namespace dpgstar {

/// Of a cell's fields, and of its interfaces, which the tests follow.
struct CellOrders {
  AxisOrders fields;
  AxisOrders interfaces = fields;
};

/// Cells that are translates of each other, with the same orders, the same coefficients and the
/// same weak walls. For a nonlinear equation, a single cell.
class CellClass {
public:
  /// `coefficients` has a row per quadrature point, or one row if they are constant on the cell.
  /// `state` has the coefficients of the fields at which to linearize, or is empty.
  CellClass(const Formulation &formulation, const ReferenceElement &reference, CellShape shape,
            CellOrders orders, WeakWalls walls, Matrix coefficients, DenseVector state);

  const Formulation &formulation;
  const ReferenceElement &reference;
  /// Of one of the cells.
  const CellShape shape;
  /// The reference element has the highest. Along an axis with a lower one, the cell's vectors are
  /// zero in the polynomials that it lacks.
  const CellOrders orders;
  const WeakWalls walls;

  /// The interior unknowns that it has.
  Index n_interior_dofs() const;

  /// The map at the quadrature points. It is made when first asked for, like the next two.
  const MappedPoints &points() const;
  /// The quadrature weights times the Jacobian's determinant.
  const DenseVector &weights() const;
  const MappedPoints &face_points(int face) const;
  /// Frees those three. On a cell without blocks they would be nearly all of its memory.
  void forget_geometry() const;

  /// An interface component at those points, times the area over the reference one.
  InterfaceLayout::FaceBasis face_basis(int component, int face) const;
  /// The means of CellForm's scales over the cell.
  const DenseVector &mean_test_scales() const { return test_means; }
  const DenseVector &mean_field_scales() const;
  /// The size of each interface variable for fields of the size of their scales.
  const DenseVector &interface_scales() const { return interface_means; }

  /// The equation at the quadrature points.
  CellForm form() const;
  /// The same, but with a single row if it is the same at all.
  CellForm compact_form() const;

  /// A form that varies is dear, so the constructor keeps its own for the first factors. This frees
  /// it.
  void forget_form() const { first_form.reset(); }
  /// u0. Empty for a linear equation.
  const DenseVector &linearized_at() const { return state; }
  /// A row per quadrature point, or one for all.
  const Matrix &coefficient_values() const { return coefficients; }
  /// What a linearization at u0 adds to F: b'(u0) u0 - b(u0). Empty for a linear equation.
  const DenseVector &offset() const { return offset_load; }
  /// b(u) for these fields and no interface variables, whether or not it is linear.
  Matrix apply_form(const DenseVector &fields) const;

  /// The fields' Legendre coefficients. In the ultraweak form they are the interior unknowns.
  Matrix fields_of(Matrix interior, const Matrix &interfaces) const;
  /// That map as a matrix, for a conforming formulation. Else empty.
  const Matrix &field_map() const { return conforming_fields; }

  /// It is formed with the first factors, and stays.
  const CellCondensation &condensation() const;
  const CellBalance &balance() const { return condensation().balance; }
  /// S, in full.
  Matrix condensed() const { return condensation().matrix.dense(); }

  /// They are formed again unless they are kept, or a caller still holds them.
  std::shared_ptr<const CellFactors> factors() const;
  void keep_factors() const { kept = factors(); }
  void drop_factors() const { kept.reset(); }
  bool keeps_factors() const { return kept != nullptr; }
  double kept_bytes() const { return kept ? kept->bytes() : 0; }
  /// How often they have been formed.
  int n_factorizations() const { return factorizations; }

private:
  CellForm unstretched_form() const;
  /// A row per point and a column per component.
  Matrix values_of(const DenseVector &fields) const;
  Matrix integrate_jets(const Matrix &density) const;

  Matrix coefficients;
  DenseVector state;
  DenseVector offset_load;
  Matrix conforming_fields;
  DenseVector interface_means;
  mutable std::unique_ptr<const CellForm> first_form;
  mutable std::unique_ptr<const MappedPoints> inside;
  mutable std::array<std::unique_ptr<const MappedPoints>, 6> faces;
  mutable DenseVector measure;
  mutable DenseVector field_means;
  DenseVector test_means;
  mutable std::shared_ptr<const CellCondensation> eliminated;
  mutable std::shared_ptr<const CellFactors> kept;
  mutable std::weak_ptr<const CellFactors> in_use;
  mutable int factorizations = 0;
};

} // namespace dpgstar
