#pragma once

#include "bounds/dual_data.h"
#include "estimators/dual_indicator.h"
#include "methods/method.h"

namespace dpgstar {

/// Where a nonlinear iteration starts: the last cycle's fields, or nothing.
CellFields carried_fields(const Method &method, const CycleInput &input);

/// A functional's density, less its part in the free modes. Refuses one that is zero, as a weight
/// of that goal. Collective.
Density nonzero_density(const Goal &functional, const Discretization &discretization,
                        const NamedGoal &goal);

/// What a goal's dual indicator is to follow in its place, or null.
std::shared_ptr<const Goal> marking_functional(const Parameters &parameters, const Problem &problem,
                                               const NamedGoal &goal);

/// A load, and where its solution goes.
struct Wanted {
  const Load &load;
  Solution &solution;
};

/// The steps that methods share in a cycle. Each is collective, and fills in some of the results.
class CycleSteps {
public:
  /// Forms the blocks: of a nonlinear problem, those at which Gauss-Newton ends.
  CycleSteps(const Method &method, const CycleInput &input);
  /// For a method that has made its own.
  CycleSteps(const Method &method, const CycleInput &input, std::unique_ptr<LinearSystem> system);

  const Discretization &discretization() const { return results.discretization(); }
  /// The same mesh and linearization at one order more, made on the first call.
  const Discretization &enriched();
  /// Of a functional, which may be null. Refuses one that is zero, as a weight of that goal.
  Density density_of(const Goal *functional, std::size_t goal = 0);

  /// By one factorization or preconditioner, which `meanwhile` may use before it is freed. The
  /// first loads start from the last cycle's solutions.
  void solve(const std::vector<Wanted> &wanted, const std::function<void()> &meanwhile = {});

  /// Returns the estimator. Indicators that are all round-off become zeros, so that they mark alike
  /// on any number of ranks.
  double settle(DenseVector &indicators, double size_of_solution) const;
  /// The same for the indicators of a solution for a load F, which it sets.
  double set_residual_indicators(DenseVector &indicators, const Solution &solution) const;
  /// And for a load g with this density. It also sets the results' test function.
  double set_star_indicators(DenseVector &indicators, const DualIndicator &indicator,
                             const Solution &solution, const Density &density,
                             const std::function<Density(const Discretization &)> &density_on);

  /// Puts a goal's value into the record, and for that of the section Goal its further columns.
  void record_goal(std::size_t goal, double value, std::optional<double> eta_dual);
  /// Gives each recorded goal its guaranteed interval, from a solution of each dual problem.
  void bound_goals(const std::vector<DualData> &duals, std::vector<const Solution *> solutions);

  /// For a solution in the fields: its goal, and its errors against the exact solution.
  void measure_goal();
  void measure_errors();
  /// For one that has these values at a batch's points.
  void measure_errors(const std::function<Matrix(std::size_t, const Batch &)> &values_of);

  /// Adds the condition numbers, the solver's note, and the dofs unless they are set.
  CycleResults finish();

  const Task &task;
  const CycleInput &input;
  PhaseTimes &times;
  /// Those of the input, and whether CG has stalled since.
  SolverSettings solver;
  CycleResults results;

private:
  void linearize(const Method &method);
  /// The later solves go without CG.
  void fall_back();

  Matrix guesses;
  std::optional<Discretization> one_order_more;
};

} // namespace dpgstar
