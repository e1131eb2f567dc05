#pragma once

#include "conditions/form_survey.h"
#include "formulas/formula.h"

namespace dpgstar {

/// What follows from the first fields of an exact solution, for any equation.
///
/// Integration by parts turns the cell form into one strong equation per value of the test
/// functions. Those without a derivative of the missing fields define them, as sigma = A grad u
/// does, and the others give the source.
class ExactFields {
public:
  ExactFields(Expression given, std::shared_ptr<const Equation> equation, const FormSurvey &survey);

  /// All fields, and the whole right-hand side that they solve the equation for. Both refuse a
  /// solution that leaves some field open.
  Expression all() const;
  Expression source(const Entry &entry) const;
  /// Of those that are given.
  Expression slope_along(int axis) const;
  /// Expression::Computed::guide, for what has derivatives of the solution up to this order.
  std::shared_ptr<const Expression> guide(int order) const;

  const Expression given;
  const std::shared_ptr<const Equation> equation;

private:
  class Derivation;
  std::shared_ptr<const Derivation> derivation() const;

  Matrix pattern;
  bool is_nonlinear;
  /// Made when it is first needed, and shared by the copies.
  std::shared_ptr<std::shared_ptr<const Derivation>> made;
};

} // namespace dpgstar
