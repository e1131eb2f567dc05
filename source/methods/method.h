#pragma once

#include "adaptivity/axis_raising.h"
#include "adaptivity/error_shapes.h"
#include "adaptivity/stopping.h"
#include "discretization/piecewise_polynomial.h"
#include "error_bar/goal_assessment.h"
#include "goals/constraints.h"
#include "goals/named_goal.h"
#include "mesh/mesh.h"
#include "methods/features.h"
#include "newton/gauss_newton.h"

#include <dpgstar/adaptivity/marking.h>
#include <dpgstar/output/cycle_record.h>

namespace dpgstar {

/// What a run wants of its method, besides the solution.
struct Task {
  bool asks_for(Feature feature) const { return requests.count(feature) > 0; }

  bool assesses_goals() const {
    return asks_for(Feature::goal_error_estimate) || asks_for(Feature::guaranteed_bound);
  }

  /// That of the section Goal, or null. It is the only one, and linear, unless the features say
  /// otherwise.
  const Goal *goal() const {
    return !goals.empty() && goals[0].is_unnamed() ? goals[0].functional.get() : nullptr;
  }
  /// With nothing but their names.
  std::vector<GoalRecord> empty_records() const;

  Requests requests;
  std::vector<NamedGoal> goals;
  std::vector<Constraint> constraints;
  /// Whether the marking rule takes every cell, and whether it reads Indicators::goal_error.
  bool marks_all = true;
  bool marks_by_goal_error = false;
  /// Whether the run is to stop at a tolerance.
  bool has_tolerance = false;
  /// One for each goal, or none.
  std::vector<GoalTolerance> tolerances;
  NewtonSettings newton;
};

/// Makes a skeleton on the cycle's mesh, at an order so much higher, and keeps it for the cycle.
using SkeletonMaker = std::function<const InterfaceSpace &(const Variables &, int)>;

/// One mesh, and what the cycles before have left for it.
struct CycleInput {
  const Problem &problem;
  const Waves &waves;
  const InterfaceSpace &space;
  /// Of the method's formulation.
  BlockStore &store;
  SolverSettings solver;
  PhaseTimes &times;
  /// Makes `space` at other orders, and keeps it as long as the results.
  std::function<const InterfaceSpace &(const OrderShift &)> make_space = {};
  SkeletonMaker make_skeleton = {};
  /// For each owned cell, or empty: the interface dofs of `n_carried` solutions, and then the
  /// fields of a nonlinear problem.
  std::vector<Inheritance> inherited = {};
  int n_carried = 0;
  /// FittedNorm::serves
  bool norm_serves = true;
  /// If set, it gets the system before anything is solved. It may change `norm_serves`, or throw.
  std::function<void(LinearSystem &)> try_norm = {};
  /// The cycle's number, for notes.
  int number = 0;
};

/// Among a record's extras, if the cycle's solution is unstable. It is no column.
constexpr const char *unstable_mark = "is unstable";

/// What a method that takes several goals finds of one.
struct GoalResults {
  /// Null for a linear goal.
  std::shared_ptr<const Tangent> tangent;
  /// For the goal as the load, and for another functional that the marking follows.
  std::optional<Solution> dual_solution;
  std::optional<Solution> marking_solution;
  /// Of the dual problem by DPG, for a guaranteed bound.
  std::optional<Solution> bounding_solution;
  /// If the marking reads them: eta*_K, and the coefficients of the influence function.
  DenseVector dual_indicators;
  CellValues influence;
  /// If the run estimates or bounds its goals' errors.
  std::optional<GoalAssessment> assessment;
};

/// What a method finds on one mesh.
struct CycleResults {
  /// Those that there are, in the order in which the next cycle takes them as first guesses.
  std::vector<const Solution *> all_solutions() const;
  const Discretization &discretization() const { return system->discretization; }

  /// For a nonlinear problem, the last linearization.
  std::unique_ptr<LinearSystem> system;
  /// For the user's data.
  Solution solution;
  /// Whether its interface dofs are the problem's traces and fluxes.
  bool has_interfaces = false;
  /// One for each goal of the task. A method that takes only one may leave it empty.
  std::vector<GoalResults> goals;
  /// Of such a method, for the goal as the load.
  std::optional<Solution> dual_solution;
  /// The coefficients of v for a load g: as a rule the influence function. It may be empty.
  CellValues test_function;
  /// Those at one order more, if the method has them and the run cuts sheets.
  std::optional<PiecewisePolynomial> better_fields;
  /// For each owned cell, if the method knows them without the blocks.
  std::optional<std::vector<Directions>> directions;
  /// For each owned cell, if the method can raise single axes and the run is anisotropic.
  std::optional<std::vector<AxisNeeds>> axis_needs;
  /// The method sets `primal`, and may set `dual`. Else that and `goal_error` come from `goals`.
  Indicators indicators;
  /// Without the cycle's number, cells and time, and the goals' errors, bounds and columns.
  CycleRecord record;
  /// What the user should know.
  std::vector<std::string> notes;
  /// Whether this mesh was too coarse to solve a nonlinear problem on.
  bool is_unsolved = false;
  /// Whether a solver had to give way to another, as it would again.
  bool has_fallen_back = false;
};

/// What one cell adds to a cycle.
struct CellCost {
  /// To the count in the history.
  double dofs;
  /// To the most that the cycle holds, with its estimate.
  double bytes;
};

/// The cells of cycle 0, on all ranks.
struct FirstMeshSize {
  double n_cells;
  int order;
};

/// A way to solve the problem on a mesh and to estimate the errors: a choice of
/// Discretization/Method, with its entries read.
class Method {
public:
  Method(Task task, ElementSettings element) : task(std::move(task)), element(std::move(element)) {}
  virtual ~Method() = default;

  /// Collective.
  virtual CycleResults solve_and_estimate(const CycleInput &input) const = 0;

  /// The statement whose blocks it uses. By default, the problem's in the form of `element`.
  virtual Formulation formulation(const Problem &problem, const NormStretch &stretch) const;
  /// Whether its solution depends on the test norm, which the run then checks and may stretch.
  virtual bool has_test_norm() const { return false; }
  virtual bool solves_dual() const { return false; }
  /// Of an average cell of this order, for the forecast before a cycle. It leaves out a direct
  /// solver, which checks its own memory, and the cell factors, which Solver/Block memory caps.
  virtual CellCost cell_cost(const Problem &problem, int order) const;
  /// Whether a cycle needs the solutions of the one before, which a checkpoint then holds.
  virtual bool starts_from_last_cycle() const { return true; }
  /// About how long one core takes to a tolerance of so many digits. Nothing if the method cannot
  /// tell, or cannot be sure to get there.
  virtual std::optional<double> predicted_seconds(const Problem & /*problem*/,
                                                  const FirstMeshSize & /*mesh*/,
                                                  double /*digits*/) const {
    return std::nullopt;
  }
  /// The keys of CycleRecord::errors that are no fields.
  virtual std::vector<std::string> extra_errors() const { return {}; }

  /// The user's fields. By default, those of the results' `solution`.
  virtual PiecewisePolynomial fields(const CycleResults &results) const;
  /// The solution of the dual problem, if it was solved and has indicators.
  virtual std::optional<PiecewisePolynomial> influence(const CycleResults & /*results*/) const {
    return std::nullopt;
  }

  const Task task;
  const ElementSettings element;
};

/// What is known of a method before there is a problem.
struct MethodDescription {
  Abilities abilities;
  /// Reads its entries. The task asks for nothing beyond the abilities.
  std::function<std::shared_ptr<const Method>(const Parameters &, const Problem &, Task)> make;
  /// Symbols::seeks_best_fields
  bool seeks_best_fields = false;
  /// Whether a run may take it in place of the default, by its predicted time.
  bool may_be_picked = false;
};

/// MethodDescription::make, for a class with such a constructor.
template <typename Derived>
std::shared_ptr<const Method> make_method(const Parameters &parameters, const Problem &problem,
                                          Task task) {
  return std::make_shared<Derived>(parameters, problem, std::move(task));
}

/// The choices of Discretization/Method.
using Methods = Registry<MethodDescription()>;

} // namespace dpgstar
