#pragma once

#include "element/formulation.h"
#include "element/tensor_integral.h"
#include "spaces/conforming_basis.h"
#include "spaces/interface_layout.h"
#include "spaces/test_basis.h"

#include <dpgstar/equations/equation.h>

#include <optional>

namespace dpgstar {

struct CellTiles;

/// The bases of one order at the quadrature points of the reference cell. A table has one row per
/// point and one column per function. A matrix-free method gets no tables of test functions.
struct ReferenceElement {
  /// The interfaces may have a higher order than the fields, and the tests then follow them.
  ReferenceElement(const Formulation &formulation, int order, int interface_order, int n_on_walls);

  Index n_points() const { return weights.size(); }
  /// Of one component.
  Index n_field_dofs() const { return field_values.cols(); }
  /// An interface component at the points of a face, times the area over the reference one.
  InterfaceLayout::FaceBasis face_basis(const Variables &variables, int component, int face,
                                        const MappedPoints &points) const;

  int order;
  int test_degree;
  /// Of the fields' Legendre basis: p - 1, or p to hold those of conforming trial functions.
  int field_degree;
  TestBasis tests;
  InterfaceLayout interfaces;

  /// Gauss points along an axis. They determine a test function, and integrate the blocks of an
  /// affine cell exactly.
  Nodes nodes;
  Grid grid;
  DenseVector weights;
  /// The Legendre basis of the fields.
  Matrix field_values;
  /// The Legendre basis of degree p + dp, times the weights.
  Matrix test_projection;
  /// By block and term of the test basis.
  std::vector<std::vector<Matrix>> test_values;

  /// Its tables and its scratch space serve all cells of this order.
  mutable TensorIntegral integral;
  /// See CellTiles::of. By the codes of the orders.
  mutable std::map<std::pair<int, int>, std::shared_ptr<const CellTiles>> tiles;

  /// Of a conforming formulation: its basis, and that basis's jets.
  std::optional<ConformingBasis> conforming;
  Jets trial_jets;
  /// The unknowns that a cell has alone: the fields' coefficients, or the bubbles.
  Index n_interior_dofs = 0;

  DenseVector face_weights;
  /// By face and block: the block's value alone.
  std::vector<std::vector<Matrix>> face_test_values;
  /// For the dofs of InterfaceLayout::on_face, of a trace and of a flux.
  std::array<Matrix, 2> face_interface_values;

  const Matrix &face_values(InterfaceKind kind) const {
    return face_interface_values[static_cast<int>(kind)];
  }
};

} // namespace dpgstar
