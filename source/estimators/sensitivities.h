#pragma once

#include "estimators/influence.h"
#include "goals/named_goal.h"
#include "problem/problem_slopes.h"

namespace dpgstar {

/// The goals' derivatives by the user's constants. With v for a goal's influence function, a prime
/// for the derivative at fixed u and v, and u_D for the prescribed values:
///
///     dG/dC = G'(u) + F'(v) - b'(u, v) + G(u_D') - b(u_D', v)
class Sensitivities {
public:
  /// Some goal must have NamedGoal::sensitivities.
  Sensitivities(const Parameters &parameters, const Problem &problem,
                const std::vector<NamedGoal> &goals);

  /// A goal, and its influence function.
  struct Dual {
    std::size_t goal;
    std::shared_ptr<const Influence> influence;
  };

  /// Sets the derivatives of these goals. Collective.
  void evaluate(const Discretization &discretization, const Solution &primal,
                const std::vector<Dual> &duals, std::vector<GoalRecord> &records) const;

private:
  /// A goal with a constant a little lower and a little higher.
  struct Moved {
    ProblemSlopes::Neighbours neighbours;
    std::shared_ptr<const Goal> lower;
    std::shared_ptr<const Goal> higher;
  };
  struct Wanted {
    std::size_t constant;
    /// Only if the goal itself names the constant.
    std::optional<Moved> moved;
  };

  std::optional<Moved> moved_goal(const Parameters &parameters, const Problem &problem,
                                  const NamedGoal &goal, std::size_t constant) const;

  ProblemSlopes slopes;
  /// For each goal.
  std::vector<std::vector<Wanted>> wanted;
};

} // namespace dpgstar
