#include "support/conditions.h"
#include "support/meshes.h"

#include <dpgstar/base/errors.h>

#include <gtest/gtest.h>

namespace {

using namespace dpgstar;

const Settings by_cg{"Solver/Type=cg"};
const Settings direct{"Solver/Type=direct"};

int most_iterations(const Records &records) {
  int most = 0;
  for (const CycleRecord &record : records)
    most = std::max(most, record.iterations);
  return most;
}

void expect_cg_like_direct(const Settings &settings, const std::string &file, int iterations) {
  SCOPED_TRACE(file);
  const Records records = run(settings + by_cg, file);
  expect_same(records, run(settings + direct, file), 1e-6);
  EXPECT_GT(most_iterations(records), 0);
  EXPECT_LE(most_iterations(records), iterations);
}

TEST(solvers, CgGivesTheMeshesOfTheDirectSolverOnAnyRanks) {
  const Settings unestimated{"Adaptivity/Estimate goal error=false", "Adaptivity/Tolerance=0"};
  expect_cg_like_direct({"Adaptivity/Marking=gmr1", "Adaptivity/Cycles=5"}, bar, 30);
  expect_cg_like_direct(
      {"Adaptivity/Marking=smr", "Adaptivity/Cycles=4", "Adaptivity/Selection=bulk"}, bar, 30);
  expect_cg_like_direct(unestimated + Settings{"Adaptivity/Cycles=6"}, "poisson/tolerance.prm", 40);
  expect_cg_like_direct(unestimated + Settings{"Adaptivity/Marking=gmr1", "Adaptivity/Cycles=14"},
                        "hp/l-shape-goal.prm", 40);
  expect_cg_like_direct({"Adaptivity/Refinement=hp", "Adaptivity/Cycles=4"}, "hp/fichera.prm", 50);
}

TEST(solvers, SmallCgRunsOnTwistedCellsOnAnyRanks) {
  for (const int dim : {2, 3}) {
    const Settings settings =
        sine_problem(dim) + Settings{"Adaptivity/Marking=gmr1", "Adaptivity/Cycles=2"};
    const auto run_by = [&](const Settings &solver) {
      return run_adaptively(RunSetup(parameters_of(settings + solver), twisted_box(dim, 5)),
                            MPI_COMM_WORLD)
          .cycles;
    };
    expect_same(run_by(by_cg), run_by(direct), 1e-6);
  }
  // One cell of order 1: no free vertex, and nothing at all on most ranks.
  expect_cg_like_direct(sine_problem(2) + Settings{"Discretization/Order=1", "Adaptivity/Cycles=1"},
                        "", 20);
}

TEST(solvers, IterationsDoNotGrowWithTheMesh) {
  for (const auto &[dim, levels] :
       std::vector<std::pair<int, int>>{{2, 4}, {2, 7}, {3, 3}, {3, 4}}) {
    const Settings mesh{"Mesh/Initial refinements=" + std::to_string(levels), "Adaptivity/Cycles=0",
                        "Goal/Type=none", "Equation/Source=exp(3*x*y)"};
    EXPECT_LE(run(sine_problem(dim) + mesh + by_cg)[0].iterations, 30) << dim << "D, " << levels;
  }
}

TEST(solvers, SolidsAndFlowsTakeFewIterationsOnAnyRanks) {
  const Settings solid = prescribe("xmin", "displacement", "0") +
                         prescribe("xmax, ymin, ymax, zmin, zmax", "traction", "0") +
                         Settings{"Equation/Name=elasticity", "Equation/Source=0; 0; -1"};
  const Settings flow = prescribe("all", "velocity", "0") +
                        Settings{"Equation/Name=navier-stokes", "Equation/Source=y*z; x; 0",
                                 "Equation/Coefficients/Density=0"};
  const Settings meshes{"Mesh/Initial refinements=2", "Adaptivity/Cycles=1", "Solver/Type=cg"};
  for (const auto &[problem, most] :
       {std::pair(solid, 80),
        {solid + Settings{"Equation/Coefficients/Poisson ratio=0.49"}, 100},
        {flow, 150}}) {
    const Records records = run(problem + meshes);
    EXPECT_LE(records[1].iterations, most);
    expect_same({records[0]},
                run(problem + meshes + Settings{"Adaptivity/Cycles=0", "Solver/Type=direct"}),
                1e-6);
  }
}

TEST(solvers, TheLastCycleGivesAHeadStart) {
  const Settings settings = sine_problem(2) + by_cg + Settings{"Equation/Source=exp(3*x*y)"};
  EXPECT_LT(
      run(settings + Settings{"Adaptivity/Cycles=5"}).back().iterations,
      run(settings + Settings{"Mesh/Initial refinements=5", "Adaptivity/Cycles=0"})[0].iterations);
}

TEST(solvers, ALooseToleranceDoesNotSpoilEtaOrTheGoal) {
  const Settings settings =
      sine_problem(2) +
      Settings{"Discretization/Order=3", "Mesh/Initial refinements=4", "Adaptivity/Cycles=0"};
  const CycleRecord loose = run(settings + by_cg + Settings{"Solver/Tolerance=1e-2"})[0];
  const CycleRecord exact = run(settings + direct)[0];
  EXPECT_NEAR(*loose.eta / *exact.eta, 1, 1e-8);
  EXPECT_NEAR(*loose.goal_error / *exact.goal_error, 1, 1e-2);
}

TEST(solvers, AutomaticFallsBackWhereCgStalls) {
  Notes notes;
  PhaseTimes times;
  const Settings hard{"Equation/Constants=Pe=1e5", "Mesh/Initial refinements=5",
                      "Adaptivity/Cycles=1"};
  EXPECT_THROW(run(hard + by_cg, "poisson/boundary-layer.prm"), RunError);
  const RunSetup setup(parameters_of(hard, "poisson/boundary-layer.prm"));
  const Records records = run_adaptively(setup, MPI_COMM_WORLD, notes, times).cycles;
  EXPECT_TRUE(contains(join(times.remarks(), " "), "The direct solver took over"));
  EXPECT_EQ(records[0].iterations, 0);
}

TEST(solvers, MarkingByTheEstimateGivesTheSameMeshesOnAnyRanks) {
  const Settings settings{"Adaptivity/Marking=estimate", "Adaptivity/Cycles=3",
                          "Mesh/Initial refinements=1"};
  const Records records = run(settings, bar);
  EXPECT_GT(records.back().iterations, 0);
  expect_same(records, run(settings, bar, MPI_COMM_SELF), 1e-6);
}

} // namespace
