#pragma once

#include "algebra/dense.h"

#include <mpi.h>

#include <functional>

// deal.II's Krylov methods, for operators on vectors that are spread over the ranks, with zeros for
// ghosts. Both start from zero, stop when the preconditioned residual has fallen by `tolerance`,
// and throw a RunError if it does not.
namespace dpgstar {

using Operator = std::function<DenseVector(const DenseVector &)>;

struct KrylovResult {
  DenseVector solution;
  int iterations = 0;
};

KrylovResult preconditioned_cg(const Operator &matrix, const Operator &preconditioner,
                               const DenseVector &load, double tolerance, MPI_Comm comm);

/// Preconditioned from the left, and restarted every 30 steps.
KrylovResult restarted_gmres(const Operator &matrix, const Operator &preconditioner,
                             const DenseVector &load, double tolerance, MPI_Comm comm);

} // namespace dpgstar
