#pragma once

#include "discretization/discretization.h"
#include "linear/free_dofs.h"
#include "linear/sparse_cholesky.h"

#include <dpgstar/base/errors.h>

namespace dpgstar {

/// A pivot of zero: the matrix is singular, or round-off has made it so.
class Breakdown : public RunError {
public:
  using RunError::RunError;
};

/// A symmetric positive matrix as a sum of dense blocks, which are spread over the ranks.
struct SummedMatrix {
  MPI_Comm comm;
  /// The rows of the right-hand sides that this rank holds. They are numbered rank after rank.
  int n_owned;
  int n_blocks;
  /// Each is asked for once, or again if the first factorization gives up.
  std::function<SparseCholesky::Block(int)> block;
  /// The entries of this rank's blocks that are not zero.
  std::function<double()> count_entries;
  /// As nested_dissection. Collective.
  std::function<std::vector<int>()> ordering;
};

/// Its factors, by MUMPS. The matrix, the factors, the right-hand sides and the solutions are all
/// distributed. Only the ordering sees the whole graph. A lone rank first tries SparseCholesky.
class SparseFactors {
public:
  /// Factorizes A + shift diag(A). Throws a RunError if MUMPS fails, or would need more than
  /// `spare_bytes` on a rank.
  SparseFactors(const SummedMatrix &system, double shift, double spare_bytes);
  ~SparseFactors();

  /// The owned rows, with a column per right-hand side.
  Matrix solve(Matrix right_hand_sides) const;
  /// If the matrix is positive definite, a negative pivot means that round-off has taken all digits
  /// of some mode.
  bool has_negative_pivots() const;

private:
  class Mumps;

  bool factorize_alone(const SummedMatrix &system, double shift, double spare_bytes);

  /// At most one of the two is set.
  std::unique_ptr<Mumps> mumps;
  std::unique_ptr<SparseCholesky> alone;
  MPI_Comm comm;
  int first_owned;
};

/// The same for the condensed matrix, on vectors of interface dofs.
class DirectSolver {
public:
  DirectSolver(const CondensedMatrix &system, double shift, double spare_bytes);

  /// A column per right-hand side. Reads and writes the owned free dofs alone.
  Matrix solve(const Matrix &right_hand_sides) const;
  bool has_negative_pivots() const { return factors.has_negative_pivots(); }

private:
  FreeDofs free_dofs;
  SparseFactors factors;
};

} // namespace dpgstar
