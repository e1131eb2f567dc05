#pragma once

#include <dpgstar/equations/equation.h>

namespace dpgstar {

class CellClass;

/// The inner product of the test space. Its plugins are in norms/.
class TestNorm {
public:
  /// The names of the library's own.
  static constexpr const char *graph = "graph";
  static constexpr const char *standard = "standard";

  virtual ~TestNorm() = default;

  /// The norm as a sum of squares: each column is a linear form in the jets, with a row per point.
  /// If `form` has one row for all, so may they. It may depend on the cell's place only through
  /// `form` and `coefficients`.
  virtual Jets terms(const CellClass &cell, const CellForm &form) const = 0;
  /// What it reads besides the equation. Cells share their blocks only where these agree.
  virtual const std::vector<Expression> &coefficients() const;

  /// Whether it is built on the equation's scales, and so is positive definite and as well
  /// conditioned as they say. The choice of CG, the probe of the norm and the ± rest on that.
  virtual bool has_known_scales() const { return true; }
  /// Whether its terms start with the scaled L* v.
  virtual bool has_adjoint() const { return false; }
  /// What a message about a fault of this norm starts with.
  virtual std::string origin() const { return "Discretization/Test norm"; }
};

/// The cell's shortest dimension: its volume over its largest face.
double thickness(const CellClass &cell);

/// The factor of a test function's value in the library's own norms, at each point.
DenseVector value_weights(const CellClass &cell, const CellForm &form, int test);

} // namespace dpgstar
