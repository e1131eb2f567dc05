// What must hold whatever the data: duality, and independence of the ranks and of the sharing.

#include "support/meshes.h"
#include "support/runs.h"

#include <gtest/gtest.h>

namespace {

using namespace dpgstar;

Settings rough_data(int dim) {
  return {"Dimension=" + std::to_string(dim),
          "Equation/Source=exp(x - y)",
          "Boundary conditions/value/Boundaries=xmin, ymax",
          "Boundary conditions/value/Value=1 + sin(3*x + 2*y)",
          dim == 2 ? "Boundary conditions/flux/Boundaries=xmax, ymin"
                   : "Boundary conditions/flux/Boundaries=xmax, ymin, zmin, zmax",
          "Boundary conditions/flux/Prescribe=flux",
          "Boundary conditions/flux/Value=cos(x*y) - 2",
          "Goal/Type=integral",
          "Goal/Weight=1 + x*y",
          "Adaptivity/Marking=gmr1",
          "Adaptivity/Cycles=2",
          "Solver/Type=direct"};
}

Records run_twisted(const Settings &settings, int dim, MPI_Comm comm) {
  return run_adaptively(RunSetup(parameters_of(settings), twisted_box(dim, 7)), comm).cycles;
}

TEST(identities, SmallGoalEqualsDualGoalOnAnyRanks) {
  for (const int dim : {2, 3})
    for (const Settings &variant :
         {Settings{},
          {"Discretization/Test norm=standard", "Discretization/Order=1",
           "Discretization/Enrichment=2"},
          {"Goal/Variable=sigma", dim == 2 ? "Goal/Weight=y; 2" : "Goal/Weight=y; 2; x",
           "Discretization/Test norm weight=0.3"}})
      for (const CycleRecord &record :
           run_twisted(rough_data(dim) + variant, dim, MPI_COMM_WORLD)) {
        EXPECT_GT(std::abs(*record.goal), 0.01);
        EXPECT_NEAR(*record.dual_goal, *record.goal, 1e-11 * std::abs(*record.goal));
      }
}

TEST(identities, SmallRunsAreTheSameOnAnyRanks) {
  for (const int dim : {2, 3}) {
    const Settings h1{"Adaptivity/Dual indicator=explicit h1"};
    expect_same(run_twisted(rough_data(dim) + h1, dim, MPI_COMM_WORLD),
                run_twisted(rough_data(dim) + h1, dim, MPI_COMM_SELF), 1e-9);
    // One cell at first, so some ranks own none. The symmetry makes many scores tie.
    const Settings sine =
        sine_problem(dim) + Settings{"Adaptivity/Marking=smr", "Adaptivity/Cycles=2"};
    expect_same(run(sine), run(sine, "", MPI_COMM_SELF), 1e-9);
  }
}

TEST(identities, TheBarIsTheSameOnAnyRanks) {
  const Settings settings{"Adaptivity/Marking=gmr1", "Adaptivity/Cycles=5", "Solver/Type=direct"};
  expect_same(run(settings, bar), run(settings, bar, MPI_COMM_SELF), 1e-9);
}

TEST(identities, RoundOffDoesNotChooseTheMeshOnAnyRanks) {
  const Records records =
      run(linear_problem(2) + Settings{"Adaptivity/Marking=smr", "Adaptivity/Cycles=3"});
  EXPECT_EQ(records.back().cells, 64);
}

TEST(identities, SharingAndKeepingBlocksChangeNothing) {
  const Settings settings{"Adaptivity/Marking=gmr1", "Adaptivity/Cycles=4", "Solver/Type=direct"};
  const Records shared = run(settings, bar);
  expect_same(run(settings + Settings{"Solver/Share blocks=false"}, bar), shared, 1e-10);
  expect_same(run(settings + Settings{"Solver/Block memory=0"}, bar), shared, 1e-10);
}

TEST(identities, CongruentCellsAreFormedOnce) {
  for (const bool share : {true, false}) {
    const RunSetup setup(
        parameters_of(sine_problem(3) +
                      Settings{"Mesh/Subdivisions=3, 3, 3",
                               share ? "Solver/Share blocks=true" : "Solver/Share blocks=false"}));
    const Mesh<3> mesh(setup.problem.mesh, 0, 2, MPI_COMM_WORLD);
    const Spaces<3> spaces(mesh, setup.problem.variables());
    BlockStore store(setup.formulation());
    for (int cycle = 0; cycle < 2; ++cycle) {
      const Discretization discretization(setup.problem, spaces.interfaces(), store);
      store.forget_unused();
    }
    EXPECT_EQ(store.n_formed(), share ? 1 : 27);
  }
}

TEST(identities, TwistingTheCellsChangesNothing) {
  // The same cubes, with their vertices in other orders.
  for (const int dim : {2, 3}) {
    const CoarseMesh twisted = twisted_box(dim, 3, 2, 0);
    const Settings settings =
        rough_data(dim) + Settings{dim == 2 ? "Mesh/Subdivisions=2,2" : "Mesh/Subdivisions=2,2,2",
                                   "Adaptivity/Dual indicator=explicit h1",
                                   "Discretization/Order=3"};
    expect_same(run_adaptively(RunSetup(parameters_of(settings), twisted), MPI_COMM_WORLD).cycles,
                run(settings), 1e-9);
  }
}

} // namespace
