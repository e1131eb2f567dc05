#pragma once

#include "methods/ll_star/conforming_solver.h"

namespace dpgstar {

/// A method of ConformingSolver, inside Newton's method if the problem is nonlinear.
class ConformingMethod : public Method {
public:
  /// `element` has the form `none`.
  ConformingMethod(const Parameters &parameters, Task wanted, const ElementSettings &element,
                   const ConformingSettings &settings);

  static Abilities abilities();
  CycleResults solve_and_estimate(const CycleInput &input) const override;

private:
  int first_order;
  ConformingSettings settings;
};

} // namespace dpgstar
