#include "solvers/iterative_refinement.h"

#include <cmath>
#include <utility>

namespace dpgstar {
namespace {

/// A change of the fields that no goal would show: its error is about the square of theirs.
double unseen_change(const Discretization &discretization, const CondensedLoad &load,
                     const Solution &solution) {
  constexpr double share_of_goal_error = 1e-3;
  if (!load.is_primal())
    return 0;
  const double error =
      test_norm(discretization, solution) / field_norm(discretization, solution.fields);
  return share_of_goal_error * std::pow(std::min(error, 0.1), 2);
}

} // namespace

double change_of(const Discretization &discretization, const Solution &solution,
                 const CondensedLoad &load, const DenseVector &free_dofs) {
  CellValues fields = load.recover_fields(free_dofs).fields;
  const double size = field_norm(discretization, fields);
  for (std::size_t b = 0; b < fields.size(); ++b)
    fields[b] -= solution.fields[b];
  const double share = size == 0 ? 0 : field_norm(discretization, fields) / size;
  return std::isfinite(share) ? share : HUGE_VAL;
}

Refined solve_with_refinement(const Discretization &discretization, const CondensedLoads &loads,
                              const Inverse &inverse) {
  constexpr int most_steps = 12;
  Refined result{inverse(loads.right_hand_sides), {}};
  Recovered found = loads.recover(result.dofs, true);
  const double unseen = discretization.keeps_factors()
                            ? 0
                            : unseen_change(discretization, loads.condensed[0], found.solutions[0]);
  double before = 1;
  for (int step = 0; found.residuals.cols() > 0; ++step) {
    Matrix corrected = result.dofs + inverse(found.residuals);
    double change = 0;
    for (Index k = corrected.cols(); k-- > 0;) {
      result.own_change =
          change_of(discretization, found.solutions[k], loads.condensed[k], corrected.col(k));
      change = std::max(change, result.own_change);
    }
    result.first_change = step == 0 ? change : result.first_change;
    result.last_change = change;
    if ((result.is_last_left_out = change < unseen))
      break;
    result.dofs = std::move(corrected);
    const bool goes_on =
        step + 1 < most_steps && change >= 1e-10 && change <= 0.3 * std::exchange(before, change);
    found = loads.recover(result.dofs, goes_on);
  }
  result.solutions = std::move(found.solutions);
  return result;
}

} // namespace dpgstar
