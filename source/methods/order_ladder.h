#pragma once

#include "methods/method.h"
#include "stiffness/differences.h"
#include "stiffness/level.h"
#include "stiffness/recovery.h"

#include <deque>

namespace dpgstar {

/// A goal, or another functional that the marking follows.
struct Functional {
  std::shared_ptr<const Goal> goal;
  /// The goal of the task that it belongs to.
  const NamedGoal &owner;
};

/// A functional at one order.
struct RungGoal {
  /// Null for a linear one.
  std::shared_ptr<const Tangent> tangent;
  Density density;
  Load load;
  double value = 0;
  /// The influence function, and on the lowest rung that by the file's elements.
  DenseVector z;
  DenseVector on_elements;
  Correction solved;
};

/// The problem and its duals at one order.
struct Rung {
  Rung(const PrimalForm &form, const InterfaceSpace &space, Level *below, const CycleInput &input)
      : level(form, space, input.store, below, input.solver, input.times) {}

  /// That of `solution`, and of the goals' densities.
  std::unique_ptr<LinearSystem> &system() { return linearized ? linearized : level.system; }

  Level level;
  DenseVector u;
  DenseVector on_elements;
  Correction solved;
  std::vector<RungGoal> goals;
  /// The rest is kept only where the answer is taken.
  std::optional<Recovery> recovery;
  Solution solution;
  /// The cells at the solution, if the equation is nonlinear.
  std::unique_ptr<LinearSystem> linearized;
};

/// Solves a symmetric positive problem at rising orders on one mesh. Each starts from the one
/// below, and has all those below as its multigrid. So the orders that show the rate cost nothing
/// more. Every call is collective.
class OrderLadder {
public:
  struct Plan {
    std::vector<Functional> functionals;
    bool solves_duals;
    /// Whether it also solves at one order less and one more, and whether the latter is the answer.
    bool compares;
    bool answers_with_best;
    bool has_inner_fluxes;
  };

  OrderLadder(const CycleInput &input, const NewtonSettings &newton, Plan wanted);

  Rung &answer() { return plan.compares && !plan.answers_with_best ? middle() : rungs.back(); }
  Rung &best() { return rungs.back(); }
  /// At the mesh's own order, if it compares.
  Rung &middle() { return rungs[rungs.size() - 2]; }

  /// If it compares: of the problem, and of each functional's dual.
  Differences primal;
  std::vector<Differences> duals;

  /// The answer's value of a functional, from the dual solution and the data.
  double value_by_dual(std::size_t functional);
  /// The interface dofs for other data, at the answer's order.
  DenseVector interfaces_for(const FormData &other);

  int newton_steps() const { return n_newton_steps; }
  /// Empty unless a solver had to step in.
  std::string note() const;

private:
  /// For the problem and for each dual.
  using Accuracies = std::vector<Accuracy>;

  void add_rung(const OrderShift &shift);
  FormData data_of(const Rung &rung) const;
  /// It goes on from the solutions that the rung has, or else from those below.
  void solve(std::size_t index, const Accuracies &accuracies, bool is_kept);
  void solve_dual(std::size_t index, std::size_t functional, const Accuracy &accuracy,
                  const DenseVector &hint, const DenseVector &reaction);
  void evaluate(Rung &rung, std::size_t functional);
  void compare();
  /// Empty if the solvers' errors are already far below the differences.
  Accuracies needed_accuracies();

  const CycleInput &input;
  const NewtonSettings &newton;
  const Plan plan;
  const PrimalForm form;
  std::deque<Rung> rungs;
  bool has_order_two = false;
  int n_newton_steps = 0;
};

} // namespace dpgstar
