#pragma once

#include "formulas/formula.h"

#include <dpgstar/equations/equation.h>

namespace dpgstar {

/// A system -div Flux = Source that a parameter file states. Its structure is known exactly, but
/// it may have no meaning at fields of an arbitrary size.
///
/// With m components in all, its fields are their m values and then their gradients, its interface
/// variables m traces and then m fluxes, and its test functions m in H1 and then m in H(div).
class TextEquation : public Equation {
public:
  /// What the data say of the solution before any solve.
  struct Sizes {
    /// One row of fields that is of the solution's size.
    Matrix typical;
    /// For each component, the factor on its scales that makes it count like the others.
    DenseVector factors;
  };

  /// Null for any other equation.
  static const TextEquation *of(const Equation &equation) {
    return dynamic_cast<const TextEquation *>(&equation);
  }

  int n_components() const { return declared.n_interfaces() / 2; }
  /// The terms of the sources that have no unknown. The form leaves them out.
  virtual const Formulas &data() const = 0;
  /// Of Newton's method, for each component.
  virtual const std::vector<Expression> &starts() const = 0;
  /// As FormSurvey::pattern.
  virtual Matrix pattern() const = 0;
  /// The fluxes and the sources as the user wrote them.
  virtual const Formulas &statement() const = 0;
  /// The same without those data.
  virtual const Formulas &terms_with_unknowns() const = 0;

  /// A copy that takes its scales from these, and its linearization where its own degenerates.
  virtual std::shared_ptr<const TextEquation> with_sizes(const Sizes &sizes) const = 0;
  virtual const Sizes &sizes() const = 0;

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
