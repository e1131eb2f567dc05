#pragma once

#include "condensed/condensation.h"
#include "linear/linear_solver.h"

namespace dpgstar {

/// The solvers of Keith, Petrides, Fuentes and Demkowicz, "Discrete least-squares finite element
/// methods". They take G, B and the load of each cell, and do all the rest themselves in one
/// precision. The cells are distributed, but the global factorization is on the first rank. The
/// inverse is that of the condensed normal equations.
class LeastSquaresSolver : public LinearSolver {
public:
  /// By QR, which never forms W^T W. Collective, like the other calls.
  static std::unique_ptr<LeastSquaresSolver> by_qr(const Discretization &discretization,
                                                   bool in_single_precision, double spare_bytes);
  static std::unique_ptr<LeastSquaresSolver>
  by_normal_equations_in_single_precision(const Discretization &discretization, double spare_bytes);

  virtual Solution solve(const Load &load) const = 0;
};

} // namespace dpgstar
