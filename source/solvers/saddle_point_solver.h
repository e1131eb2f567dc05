#pragma once

#include "base/phase_times.h"
#include "condensed/condensation.h"
#include "solvers/condensed_solver.h"

namespace dpgstar {

class SolverChain;

/// Solves DPG, DPG* and any other loads with one factorization or one preconditioner, which it
/// makes when first asked. Every solution meets the side conditions: local conservation, zero mean
/// and the constraints. Every call is collective.
class SaddlePointSolver {
public:
  SaddlePointSolver(const Discretization &discretization, const SolverSettings &settings,
                    PhaseTimes &times);
  ~SaddlePointSolver();

  /// `guesses` has a column for each of the first loads, or none. Throws a RunError if no solver
  /// works.
  std::vector<Solution> solve(const std::vector<const Load *> &loads, const Matrix &guesses = {},
                              const CgRule &cg_rule = {}, const CondensedLoad::Visit &visit = {});
  /// For a question about the equation itself, which the constraints must not hide.
  Solution solve_without_constraints(const Load &load);

  /// The same to about three digits, without v and local conservation. It needs no factors of
  /// cells.
  Solution solve_roughly(const Load &load);
  /// Takes a right-hand side of the condensed system to its solution.
  DenseVector apply_inverse(const DenseVector &right_hand_side);

  /// Frees the factorization or the preconditioner.
  void release();

  /// Of CG on the first load of the last call. 0 for the direct solver.
  int iterations() const;
  /// The share of a solution that a factorization's round-off may still have spoiled.
  double doubt() const;
  /// Of the numbers that it computes in.
  double epsilon() const;
  /// Whether another solver had to step in. The times have a remark that says why.
  bool has_given_way() const;
  /// What the user should know of the solution's accuracy, or nothing.
  const std::string &note() const;

private:
  std::vector<Solution> solve_unbordered(const std::vector<const Load *> &loads,
                                         const Matrix &guesses, const CgRule &cg_rule,
                                         const CondensedLoad::Visit &visit);

  std::unique_ptr<SolverChain> chain;
  std::optional<Bordering> bordering;
};

} // namespace dpgstar
