#pragma once

#include <dpgstar/equations/point_values.h>

namespace dpgstar {

/// The distance r = x from the axis of a body of revolution, as an equation's last coefficient.
///
/// The variables stay physical and the measure plane, so the cell form only gains terms in 1/r. The
/// adjoint solution is then r times the usual one: it is smooth, and vanishes on the axis. A
/// constant test function is no longer a conservation law.
template <int dim>
class Radius {
public:
  Radius(std::vector<Expression> &coefficients, const Symbols &symbols)
      : r(symbols.is_axisymmetric
              ? append_coefficient<dim, 0>(coefficients, {"Mesh/Coordinates", "x", ""}, symbols)
              : Coefficient<0>{-1, -1}) {}

  bool exists() const { return r.index >= 0; }

  /// 1/r, or 0 in Cartesian coordinates. It is 0 on the axis too, where no integral has a point.
  double inverse(const CoefficientValues<dim> &at) const {
    return exists() && at[r] > 0 ? 1 / at[r] : 0;
  }

private:
  Coefficient<0> r;
};

} // namespace dpgstar
