#pragma once

#include "base/phase_times.h"
#include "condensed/condensation.h"
#include "linear/linear_solver.h"
#include "solvers/solver_settings.h"

namespace dpgstar {

/// What the solvers of one system have found out. It outlasts their factors.
struct SolverReport {
  /// Of CG on the first load of the last call.
  int iterations = 0;
  /// The share of any solution so far that round-off may have spoiled.
  double doubt = 0;
  /// What the user should know, or nothing.
  std::string note = {};
  bool has_given_way = false;
  /// Set once the round-off of Cholesky's factors needs no further look.
  bool is_round_off_known = false;
};

/// What a solver is made from.
struct SolverContext {
  /// The bytes that a factorization may take. Collective.
  double spare_bytes() const;

  const Discretization &discretization;
  const SolverSettings &settings;
  PhaseTimes &times;
  SolverReport &report;
};

class ConjugateGradients;
struct CondensedLoads;

/// Sees CG before its first step and after each. Gives the targets of the next step, or none to
/// stop.
using CgRule =
    std::function<std::vector<double>(const ConjugateGradients &, const CondensedLoads &)>;

/// The loads of one call, and what they give in the condensed system.
struct CondensedLoads {
  /// Collective.
  CondensedLoads(const Discretization &discretization, const std::vector<const Load *> &loads,
                 const Matrix &guesses, const CondensedLoad::Visit &visit = {});

  /// As CondensedLoad::recover, for all of them.
  Recovered recover(const Matrix &free_dofs, bool with_residuals = false) const;

  const std::vector<const Load *> &given;
  std::vector<CondensedLoad> condensed;
  /// A column per load.
  Matrix right_hand_sides;
  /// A column for each of the first loads, or none.
  const Matrix &guesses;
  /// If set, CG follows it and not the settings. Its systems then have no norms of their loads.
  CgRule cg_rule = {};
};

/// At least one of the two is set, and the dofs if there are multipliers.
struct CondensedSolutions {
  /// A column of free dofs per load.
  Matrix dofs;
  /// Empty unless the solver came by them on its way.
  std::vector<Solution> recovered = {};
};

/// A way to invert the condensed matrix. Making one factorizes, or sets up the preconditioner.
class CondensedSolver : public LinearSolver {
public:
  /// As accurately as a cycle needs it, which may be more than apply_inverse gives. Throws a
  /// RunError if it cannot. Collective.
  virtual CondensedSolutions solve(const CondensedLoads &loads) const = 0;
  /// To about three digits.
  virtual DenseVector apply_roughly(const DenseVector &right_hand_side) const {
    return apply_inverse(right_hand_side);
  }
};

} // namespace dpgstar
