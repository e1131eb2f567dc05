#pragma once

#include "formulas/formula.h"

#include <dpgstar/equations/equation.h>

namespace dpgstar {

/// Of an equation -div Flux = Source that has those as formulas. Its structure is known exactly,
/// but it may have no meaning at fields of an arbitrary size.
///
/// With m components in all, its fields are their m values and then their gradients, its interface
/// variables m traces and then m fluxes, and its test functions m in H1 and then m in H(div).
class Laws {
public:
  virtual ~Laws() = default;

  virtual int n_components() const = 0;
  /// Of Newton's method, for each component.
  virtual const std::vector<Expression> &starts() const = 0;
  /// As FormSurvey::pattern.
  virtual Matrix pattern() const = 0;
  /// The fluxes and the sources as the user wrote them.
  virtual const Formulas &statement() const = 0;
  /// The same without the terms of Equation::own_source.
  virtual const Formulas &terms_with_unknowns() const = 0;

  /// As in the SolutionSizes that the equation was given. It linearizes there where its own
  /// linearization degenerates.
  virtual const Matrix &typical_state() const = 0;

  /// How strongly each component's flux follows its own gradient: a row per point. It need not be
  /// finite.
  virtual Matrix diffusions_at(const Positions &points, const Matrix &coefficients,
                               const Matrix &state) const = 0;

  /// Throws a DataError for a point at which none of the states makes it elliptic. `signs` is empty
  /// at first, and keeps the fluxes' signs from call to call.
  virtual void check_ellipticity(const Positions &points, const Matrix &coefficients,
                                 const std::vector<Matrix> &states,
                                 std::vector<int> &signs) const = 0;
  /// Throws a DataError if a solution on a cell passes the ends of a table by more than this share
  /// of its range, or changes the equation's type at all of the points.
  virtual void check_solution(const Positions &points, const Matrix &coefficients,
                              const Matrix &fields, double slack) const = 0;
};

} // namespace dpgstar
