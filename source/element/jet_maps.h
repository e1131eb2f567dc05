#pragma once

#include "coarse/cell_shape.h"

#include <dpgstar/equations/equation.h>

#include <map>

// H1 functions are mapped by composition, H(div) functions by Piola's map, and H(curl)
// functions like gradients.
namespace dpgstar {

/// The jets of test functions on a cell, from those on the reference cell.
Jets push_forward(const Variables &variables, const MappedPoints &points, const Jets &reference);

/// The transpose: linear forms in the reference jets, from forms in the cell's.
Jets pull_back(const Variables &variables, const MappedPoints &points, const Jets &forms);

/// Linear forms in the jets, without their zeros.
struct SparseForms {
  /// They have a column per form, and a row per point or one for all.
  explicit SparseForms(const Jets &forms);
  /// As `pull_back` and `weighted`.
  SparseForms pulled_back(const Variables &variables, const MappedPoints &points,
                          const DenseVector &weights) const;

  /// For each entry of the jets, its factor in each form that has it.
  std::vector<std::map<int, DenseVector>> by_jet;
};

/// Multiplies the row of each point by its weight.
Jets weighted(Jets jets, const DenseVector &weights);

/// The values of one linear form, a column of `forms`, for the test functions in `jets`.
Matrix apply_form(const Jets &forms, Index column, const Jets &jets);

/// An equation's face form, which is affine in the normal.
class FaceForm {
public:
  explicit FaceForm(const Equation &equation);

  /// One column per interface component, for the points of a face with these area vectors.
  Jets at(const Matrix &area_vectors) const;

  /// implied_interfaces for the normal along an axis.
  const Matrix &implied_along(int axis) const { return implied[axis]; }

  /// Whether a function in H1 tests a trace, as for a constraint on the trace's divergence.
  bool constrains_traces() const { return tests_traces_in_h1; }

private:
  Matrix constant;
  std::array<Matrix, 3> per_normal;
  std::vector<Matrix> implied;
  bool tests_traces_in_h1 = false;
};

} // namespace dpgstar
