#pragma once

#include "stiffness/primal_form.h"

namespace dpgstar {

/// What samples of a symmetric form show, in the cells and on the walls. A nonlinear one is taken
/// at fields of the solution's size.
struct FormCheck {
  /// Throws a DataError where it is not symmetric, or does not grow with the gradient.
  explicit FormCheck(const PrimalForm &form);

  /// Whether no energy is negative at any point. If one is, as with a reaction that feeds u, only a
  /// solve can tell whether the problem is positive.
  bool is_positive = true;
  /// The most by which one strain is stiffer than another, such as a change of volume than a shear.
  /// It is 1 for a scalar.
  double stiffness_ratio = 1;

private:
  void check_cells(const PrimalForm &form);
  void check_walls(const PrimalForm &form);
};

} // namespace dpgstar
