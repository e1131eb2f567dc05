#pragma once

#include "algebra/polynomials.h"
#include "formulas/enclosure.h"

namespace dpgstar {

/// Some polynomials on the unit box, for a few points or intervals at a time.
class BoxPolynomial {
public:
  /// From the values at n Gauss points along `dim` axes, a column per polynomial. What does not
  /// depend on an axis but for round-off, does so exactly.
  BoxPolynomial(int dim, int n, const Matrix &values);

  /// On a slab, which becomes the unit box. If its ends agree, the axis is pinned there.
  BoxPolynomial on(int axis, double lower, double upper) const;
  /// Along the one axis that is not pinned. A row per polynomial and a column per node.
  Matrix at(const Nodes &nodes) const;

  Index size() const { return coefficients.rows(); }
  double mean(Index polynomial) const { return coefficients(polynomial, 0); }
  Enclosure enclosure(Index polynomial) const;

private:
  BoxPolynomial() = default;
  /// The table has a row for each old coefficient along the axis, and a column for each new one.
  BoxPolynomial transformed(int axis, const Matrix &table) const;

  Degrees sizes{1, 1, 1};
  /// Legendre's, a row per polynomial.
  Matrix coefficients;
};

} // namespace dpgstar
