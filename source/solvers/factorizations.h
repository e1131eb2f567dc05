#pragma once

#include "solvers/condensed_solver.h"

#include <dpgstar/base/errors.h>

// The solvers that factorize.
namespace dpgstar {

/// Cholesky's factors are too inaccurate for their corrections to converge.
class LostDigits : public RunError {
public:
  using RunError::RunError;
};

/// Cholesky's method, whose result stays as it is. It only measures its round-off.
std::unique_ptr<CondensedSolver> plain_cholesky(const SolverContext &context);

/// With iterative refinement, until that proves needless. Throws a LostDigits or a Breakdown.
std::unique_ptr<CondensedSolver> refined_cholesky(const SolverContext &context);

/// The same, but it gives its solution however inaccurate that is, and doubts all of it.
std::unique_ptr<CondensedSolver> doubtful_cholesky(const SolverContext &context);

/// For the singular matrix of a test space without enrichment.
std::unique_ptr<CondensedSolver> shifted_cholesky(const SolverContext &context);

/// A LeastSquaresSolver: by QR if the settings name that, and else in single precision.
std::unique_ptr<CondensedSolver> plain_least_squares(const SolverContext &context);

/// QR with iterative refinement.
std::unique_ptr<CondensedSolver> refined_qr(const SolverContext &context);

} // namespace dpgstar
