#pragma once

#include "condensed/trace_correction.h"

namespace dpgstar {

/// For the tangential traces, on which the condensed matrix is like that of curl curl + 1. As by
/// Hiptmair and Xu, what is smooth in that norm is a gradient plus a smooth vector. So there are
/// dim + 1 auxiliary scalars, each in InterfaceSpace::potentials with a TraceCorrection.
class CurlCorrection {
public:
  /// For the gradients if `axis` is -1, and else for the vectors along that axis.
  CurlCorrection(const Discretization &discretization, int axis);

  /// Adds to the owned dofs of `result`.
  void add(const DenseVector &residual, DenseVector &result) const;

private:
  /// One tangential trace.
  struct Vector {
    /// Of each row of `transfer`, or -1 if it is prescribed.
    std::vector<int> dofs;
    /// Jacobi's smoother for the gradients, which the blocks of the traces do not smooth. Else
    /// empty.
    DenseVector inverse_diagonal;
    std::optional<TraceCorrection> coarse;
  };

  void add_vector(const Discretization &discretization, int component, int axis);

  const InterfaceSpace &potentials;
  /// From the scalar's dofs to the owned dofs of any one tangential trace.
  SparseRows transfer;
  std::vector<Vector> vectors;
};

} // namespace dpgstar
