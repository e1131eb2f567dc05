#pragma once

#include "problem/problem.h"

namespace dpgstar {

/// An equation's ultraweak statement as a form in the functions u whose traces it has, tested with
/// such functions.
///
/// Integrating back by parts leaves a pointwise equation for each entry of the test jets. Those of
/// the fluxes' test functions stay weak. The others give the fields in terms of the jets of u, and
/// so eliminate them. On a body of revolution the test functions get the factor r.
///
/// The jets of u have all its components' values, and then their derivatives along each axis.
class PrimalForm {
public:
  /// Throws a DataError that says why, if the equation has no such form.
  explicit PrimalForm(const Problem &problem);

  int n_components() const { return static_cast<int>(traces.size()); }
  int n_jets() const { return n_components() * (dim + 1); }

  /// The matrices at some points. Each has a row per point, with its entries column by column.
  struct AtPoints {
    /// From the jets of u to the stresses, which are what the test functions' jets meet.
    Matrix stiffness;
    /// The stresses at u = 0, of a linearization. Else it is empty.
    Matrix offset;
    /// From the jets of u to the fields.
    Matrix fields;
    /// From the components of a source to what they add to the stresses and to the fields.
    Matrix stresses_of_source;
    Matrix fields_of_source;
  };
  /// For coefficients and a state as in Equation::cell_form_at, and the first `n_sources`
  /// components of a source. Throws a DataError unless the stiffness is symmetric.
  AtPoints at(const Positions &points, const Matrix &coefficients, const Matrix &state,
              int n_sources = 0) const;

  /// One row of fields of the solution's size. It is empty for a linear equation.
  const Matrix &typical_state() const { return typical; }
  /// The fields of a nonlinear equation for these jets. Both have a row per point.
  Matrix state_of(const Matrix &jets) const { return product(jets, fields_of_jets); }

  /// The jets of the ultraweak test function that a function z stands for, as the influence
  /// function of a goal with this density against the fields. The density may be empty, and
  /// the form may have one row for all points.
  Jets test_jets(const CellForm &form, const Positions &points, const Matrix &jets_of_z,
                 const Matrix &density) const;

  const Problem &problem;
  const int dim;
  /// The interface components of u, and their partners.
  std::vector<int> traces;
  std::vector<int> fluxes;
  /// -1 for a component whose flux falls as its gradient grows. Its equation is turned round.
  DenseVector signs;

private:
  void pair_with_tests();
  /// From the jets of u at a point to those of the ultraweak test functions that stay weak.
  Matrix as_tests(const Position &point) const;
  /// The inverse of the determining equations.
  Matrix invert(const Matrix &adjoint, const DenseVector &field_scales) const;
  void check_symmetry(const Matrix &stiffness, const Position &point) const;

  /// The entries of the test jets whose equations give the fields.
  std::vector<int> determining;
  /// Their right-hand sides, from the jets of u.
  Matrix by_parts;
  /// as_tests, without the radius.
  Matrix weak_tests;
  Matrix fields_of_jets;
  Matrix typical;
};

} // namespace dpgstar
