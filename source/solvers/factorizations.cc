#include "solvers/factorizations.h"

#include "base/text.h"
#include "condensed/conjugate_gradients.h"
#include "linear/direct_solver.h"
#include "solvers/iterative_refinement.h"
#include "solvers/least_squares_solver.h"

#include <algorithm>
#include <utility>

namespace dpgstar {
namespace {

/// Raises the report's doubt, and never lowers it: the solutions of earlier calls are still in use.
CondensedSolutions accept(Refined refined, SolverReport &report) {
  // Corrections that shrink fast leave less than the last of them.
  constexpr double converged = 1e-10;
  const bool leaves_less = refined.last_change < converged && !refined.is_last_left_out;
  report.doubt = std::clamp(refined.own_change * (leaves_less ? 1e-3 : 10), report.doubt, 1.0);
  return {std::move(refined.dofs), std::move(refined.solutions)};
}

class Cholesky : public CondensedSolver {
public:
  explicit Cholesky(const SolverContext &context, double shift = 0)
      : context(context), factors(context.times.measure("factorization", [&] {
          return DirectSolver(CondensedMatrix(context.discretization), shift,
                              context.spare_bytes());
        })) {}

  DenseVector apply_inverse(const DenseVector &right_hand_side) const override {
    return factors.solve(right_hand_side);
  }

protected:
  Inverse inverse() const {
    return [this](const Matrix &columns) { return factors.solve(columns); };
  }

  SolverContext context;
  DirectSolver factors;
};

class PlainCholesky : public Cholesky {
public:
  explicit PlainCholesky(const SolverContext &context) : Cholesky(context) {
    if (!factors.has_negative_pivots())
      return;
    context.report.doubt = 1;
    context.report.note = "round-off has given the matrix negative pivots, so the solution may "
                          "have no correct digit. Solver/Type = automatic or qr loses fewer.";
  }

  CondensedSolutions solve(const CondensedLoads &loads) const override {
    CondensedSolutions result{factors.solve(loads.right_hand_sides)};
    if (context.discretization.formulation.settings.has_multipliers() ||
        std::exchange(context.report.is_round_off_known, true) || context.report.doubt > 0)
      return result;
    context.times.measure("condensation", [&] {
      Recovered found = loads.recover(result.dofs, true);
      result.recovered = std::move(found.solutions);
      constexpr double least_worth_telling = 1e-4;
      const double change =
          change_of(context.discretization, result.recovered[0], loads.condensed[0],
                    result.dofs.col(0) + apply_inverse(found.residuals.col(0)));
      if (change > least_worth_telling)
        context.report.doubt = std::min(1.0, change);
    });
    return result;
  }
};

class RefinedCholesky : public Cholesky {
public:
  using Cholesky::Cholesky;

  CondensedSolutions solve(const CondensedLoads &loads) const override {
    if (context.report.is_round_off_known)
      return {factors.solve(loads.right_hand_sides)};
    const double most_last_change = context.settings.is_rough ? 1e-3 : 1e-9;
    Refined refined = solve_with_refinement(context.discretization, loads, inverse());
    if (!(refined.last_change < most_last_change || refined.is_last_left_out) ||
        factors.has_negative_pivots())
      throw LostDigits("the normal equations lost too many digits to round-off.");
    constexpr double negligible_change = 1e-12;
    context.report.is_round_off_known = refined.first_change <= negligible_change;
    return accept(std::move(refined), context.report);
  }
};

class DoubtfulCholesky : public Cholesky {
public:
  using Cholesky::Cholesky;

  CondensedSolutions solve(const CondensedLoads &loads) const override {
    context.report.doubt = 1;
    return accept(solve_with_refinement(context.discretization, loads, inverse()), context.report);
  }
};

/// A shifted factor is a preconditioner with which CG finds, in a few steps, a solution of the
/// consistent system. They all give the same v.
class ShiftedCholesky : public Cholesky {
public:
  explicit ShiftedCholesky(const SolverContext &context) : Cholesky(context, shift) {}

  DenseVector apply_inverse(const DenseVector &right_hand_side) const override {
    return iterate(right_hand_side);
  }
  CondensedSolutions solve(const CondensedLoads &loads) const override {
    return {iterate(loads.right_hand_sides)};
  }

private:
  /// Of the diagonal.
  static constexpr double shift = 1e-11;
  /// Residuals, as shares of the load.
  static constexpr double wanted = 1e-9;
  static constexpr double tolerated = 1e-6;
  static constexpr int most_steps = 20;

  Matrix iterate(const Matrix &right_hand_sides) const {
    ConjugateGradients cg(
        context.discretization,
        [this](DenseVector &residual, DenseVector &result) { result = factors.solve(residual); },
        right_hand_sides);
    cg.step_towards(wanted, most_steps);
    for (std::size_t k = 0; k < cg.size(); ++k) {
      const double left = cg[k].residual_norm;
      if (!(left <= tolerated * cg[k].load_norm))
        throw RunError("without enrichment the singular system could not be solved. Set "
                       "Discretization/Enrichment = 1.");
      if (left > wanted * cg[k].load_norm)
        context.report.note = "without enrichment the singular system was solved only to " +
                              formatted("%.0e", left / cg[k].load_norm) +
                              " of its load. Discretization/Enrichment = 1 avoids that.";
    }
    return cg.solutions();
  }
};

class LeastSquares : public CondensedSolver {
public:
  LeastSquares(const SolverContext &context, bool by_qr)
      : context(context), factors(context.times.measure("factorization", [&] {
          return by_qr ? LeastSquaresSolver::by_qr(context.discretization,
                                                   context.settings.in_single_precision,
                                                   context.spare_bytes())
                       : LeastSquaresSolver::by_normal_equations_in_single_precision(
                             context.discretization, context.spare_bytes());
        })) {}

  DenseVector apply_inverse(const DenseVector &right_hand_side) const override {
    return factors->apply_inverse(right_hand_side);
  }

  CondensedSolutions solve(const CondensedLoads &loads) const override {
    if (context.discretization.formulation.settings.has_multipliers())
      return {apply_to_each(loads.right_hand_sides)};
    // The condensed loads have been through the normal equations, and in double precision.
    CondensedSolutions result;
    for (const Load *load : loads.given)
      result.recovered.push_back(factors->solve(*load));
    return result;
  }

protected:
  Matrix apply_to_each(const Matrix &columns) const {
    Matrix solutions(columns.rows(), columns.cols());
    for (Index k = 0; k < solutions.cols(); ++k)
      solutions.col(k) = factors->apply_inverse(columns.col(k));
    return solutions;
  }

  SolverContext context;

private:
  std::unique_ptr<LeastSquaresSolver> factors;
};

class RefinedQr : public LeastSquares {
public:
  explicit RefinedQr(const SolverContext &context) : LeastSquares(context, true) {}

  CondensedSolutions solve(const CondensedLoads &loads) const override {
    Refined refined =
        solve_with_refinement(context.discretization, loads,
                              [this](const Matrix &columns) { return apply_to_each(columns); });
    // The corrections go through the normal equations, and may lose more than they gain.
    constexpr double most_last_change = 1e-6;
    if (refined.last_change < most_last_change ||
        context.discretization.formulation.settings.has_multipliers())
      return accept(std::move(refined), context.report);
    return LeastSquares::solve(loads);
  }
};

} // namespace

std::unique_ptr<CondensedSolver> plain_cholesky(const SolverContext &context) {
  return std::make_unique<PlainCholesky>(context);
}

std::unique_ptr<CondensedSolver> refined_cholesky(const SolverContext &context) {
  return std::make_unique<RefinedCholesky>(context);
}

std::unique_ptr<CondensedSolver> doubtful_cholesky(const SolverContext &context) {
  return std::make_unique<DoubtfulCholesky>(context);
}

std::unique_ptr<CondensedSolver> shifted_cholesky(const SolverContext &context) {
  return std::make_unique<ShiftedCholesky>(context);
}

std::unique_ptr<CondensedSolver> plain_least_squares(const SolverContext &context) {
  return std::make_unique<LeastSquares>(context, context.settings.type == SolverType::qr);
}

std::unique_ptr<CondensedSolver> refined_qr(const SolverContext &context) {
  return std::make_unique<RefinedQr>(context);
}

} // namespace dpgstar
