// Continuation in a constant.

#include "newton/gauss_newton.h"
#include "support/conditions.h"
#include "support/meshes.h"

namespace {

using namespace dpgstar;

/// The viscosity follows Re through a second constant.
Settings cavity(const std::string &reynolds) {
  return Settings{"Dimension=2",
                  "Mesh/Subdivisions=6, 6",
                  "Equation/Name=navier-stokes",
                  "Equation/Constants=Re=" + reynolds + ", nu=1/Re",
                  "Equation/Coefficients/Viscosity=nu",
                  "Goal/Type=point",
                  "Goal/Variable=velocity",
                  "Goal/Weight=1; 0",
                  "Goal/Point=0.5, 0.2",
                  "Discretization/Order=3",
                  "Adaptivity/Cycles=0",
                  "Solver/Newton tolerance=1e-4"} +
         prescribe("xmin, xmax, ymin", "velocity", "0") +
         prescribe("ymax", "velocity", "16*x^2*(1 - x)^2; 0");
}

TEST(continuation, AConstantChangesWithAllThatFollowsFromIt) {
  const Problem problem =
      read_problem(parameters_of(cavity("50") + Settings{"Equation/Source=nu*x; Re"}));
  const Problem changed = problem.with_constants({{"Re", 4}});
  const Position point(0.5, 0, 0);
  EXPECT_EQ(changed.source(point, 0), Eigen::RowVector2d(0.125, 4));
  EXPECT_EQ(problem.source(point, 0), Eigen::RowVector2d(0.01, 50));
  EXPECT_EQ(&changed.mesh, &problem.mesh);
  EXPECT_PRED2(contains, refusal([&] {
                 problem.with_constants({{"Re", 0}});
               }),
               "'nu' is not finite");
  EXPECT_PRED2(contains, refusal([&] { problem.with_constants({{"Ra", 1}}); }), "Ra");
}

TEST(continuation, ItEndsWhereNewtonsMethodDoesOnAnyRanks) {
  const RunSetup setup(parameters_of(cavity("60") + Settings{"Solver/Continuation=Re: 1"}));
  Notes notes;
  PhaseTimes times;
  const double goal = *run_adaptively(setup, MPI_COMM_WORLD, notes, times).cycles[0].goal;
  EXPECT_PRED2(contains, join(times.remarks(), " "), "the continuation took");
  EXPECT_NEAR(goal, *run(cavity("60"))[0].goal, 1e-5 * std::abs(goal));
}

/// The traces and fluxes of the shipped cavity, after these Reynolds numbers in turn.
DenseVector cavity_after(const std::vector<int> &steps, const std::string &continuation) {
  NewtonResult last;
  for (const int reynolds : steps) {
    const RunSetup setup(
        parameters_of({"Equation/Constants=Re=" + std::to_string(reynolds) + ", nu=1/Re",
                       "Solver/Continuation=" + continuation},
                      "flow/continuation.prm"));
    const Mesh<2> mesh(setup.problem.mesh, 0, 3, MPI_COMM_WORLD);
    const Spaces<2> spaces(mesh, setup.problem.variables());
    BlockStore store(setup.formulation());
    PhaseTimes times;
    last = solve_nonlinear(setup.problem, spaces.interfaces(), store, last.fields,
                           setup.method->task.newton, setup.solver, times);
    last.system.reset();
  }
  return last.interfaces;
}

TEST(continuation, ItFindsTheFlowOfSmallStepsAndSoDoesARampFromRest) {
  std::vector<int> steps{100};
  while (steps.back() < 6000)
    steps.push_back(std::min(steps.back() + 400, 6000));
  const DenseVector by_hand = cavity_after(steps, "");
  // On this coarse mesh the last iteration stalls within a few per cent.
  EXPECT_LT((cavity_after({6000}, "Re: 100") - by_hand).norm(), 0.03 * by_hand.norm());
  EXPECT_LT((cavity_after({6000}, "") - by_hand).norm(), 0.03 * by_hand.norm());
}

TEST(continuation, FaultsAreNamed) {
  const auto fault = [](const std::string &entry) {
    return refusal([&] { run(cavity("60") + Settings{"Solver/Continuation=" + entry}); });
  };
  EXPECT_PRED2(contains, fault("re: 1"), "'re' is none of Equation/Constants. Did you mean 'Re'?");
  EXPECT_PRED2(contains, fault("Re"), "as in 'Re: 100'");
}

} // namespace
