#include "support/conditions.h"
#include "support/runs.h"

#include <gtest/gtest.h>

namespace {

using namespace dpgstar;

Records run_l_shape(const std::string &method, const std::string &marking,
                    const std::string &refinement, const Settings &more = {},
                    MPI_Comm comm = MPI_COMM_WORLD) {
  return run(Settings{"Discretization/Method=" + method, "Adaptivity/Marking=" + marking,
                      "Adaptivity/Refinement=" + refinement} +
                 more,
             "hp/l-shape.prm", comm);
}

TEST(hp, RatesOnTheLShape) {
  for (const std::string method : {"dpg", "dpg*"}) {
    SCOPED_TRACE(method);
    EXPECT_NEAR(slope(run_l_shape(method, "uniform", "h"), 3, error_sigma), -1.0 / 3, 0.02);
    for (const int order : {2, 3})
      EXPECT_LT(slope(run_l_shape(method, "smr", "h",
                                  {"Discretization/Order=" + std::to_string(order),
                                   "Adaptivity/Maximum dofs=20000"}),
                      6, error_sigma),
                -0.45 * order);
    for (const std::string points : {"", "0, 0"}) {
      // Exponential: each tenfold step in the dofs gains more digits than the one before.
      const Records records =
          run_l_shape(method, "smr", "hp",
                      {"Adaptivity/Singular points=" + points, "Adaptivity/Maximum dofs=25000"});
      const auto digits_at = [&](double dofs) {
        return -std::log10(error_sigma(
            *std::find_if(records.begin(), records.end(),
                          [&](const CycleRecord &record) { return record.dofs > dofs; })));
      };
      EXPECT_GT(digits_at(25000) - digits_at(2500), 1.5 * (digits_at(2500) - digits_at(250)));
      EXPECT_GT(digits_at(25000), 5);
      EXPECT_LT(records.back().dofs, 60000);
    }
  }
}

TEST(hp, TheGoalOnTheLShapeToTenDigits) {
  const Records records =
      run({"Adaptivity/Marking=gmr1", "Adaptivity/Maximum dofs=25000"}, "hp/l-shape-goal.prm");
  EXPECT_LT(records.back().dofs, 60000);
  EXPECT_LT(std::abs(*records.back().goal_error), 1e-10 * *records.back().goal);
  // One order more gains little in the corner's cells, so the estimate is low while they dominate.
  for (const CycleRecord &record : records) {
    EXPECT_GT(*record.goal_error_estimate / *record.goal_error, 0.35) << record.cycle;
    EXPECT_LT(*record.goal_error_estimate / *record.goal_error, 1.25) << record.cycle;
  }
}

TEST(hp, PRefinementStopsAtTheHighestOrderAndSaysSo) {
  Notes notes;
  PhaseTimes times;
  const RunSetup setup(
      parameters_of(sine_problem(2) + Settings{"Adaptivity/Refinement=p", "Adaptivity/Marking=gmr1",
                                               "Discretization/Order=1", "Mesh/Subdivisions=3, 2",
                                               "Adaptivity/Cycles=40"}));
  const RunOutcome outcome = run_adaptively(setup, MPI_COMM_WORLD, notes, times);
  EXPECT_EQ(outcome.cycles.back().cells, 6);
  EXPECT_LT(error_sigma(outcome.cycles.back()), 1e-7);
  EXPECT_TRUE(contains(outcome.conclusion, "no cell that can be refined"));
  EXPECT_TRUE(contains(notes.all, "the highest order, 8"));
}

/// Refines the corner at the origin down to the deepest level, and solves there.
template <int dim>
void check_deepest_level(const std::string &solver) {
  SCOPED_TRACE(solver);
  const RunSetup setup(
      parameters_of(linear_problem(dim) +
                    Settings{"Goal/Type=point",
                             dim == 2 ? "Goal/Point=1e-10, 1e-10" : "Goal/Point=1e-7, 1e-7, 1e-7",
                             "Solver/Type=" + solver}));
  Mesh<dim> mesh(setup.problem.mesh, 0, 2, MPI_COMM_WORLD);
  for (int level = 0; level < deepest_level(dim) + 2; ++level) {
    std::vector<CellChange> changes;
    for (const CellShape &shape : mesh.cells().shapes)
      changes.push_back({shape.origin.isZero(0), 2});
    mesh.refine(changes);
  }
  EXPECT_EQ(global_sum(mesh.cells().n_owned(), MPI_COMM_WORLD),
            1 + deepest_level(dim) * (power(2, dim) - 1));
  const Spaces<dim> spaces(mesh, setup.problem.variables());
  BlockStore store(setup.formulation());
  PhaseTimes times;
  const CycleRecord record =
      setup.method
          ->solve_and_estimate(
              {setup.problem, setup.waves, spaces.interfaces(), store, setup.solver, times})
          .record;
  EXPECT_LT(*record.eta, 1e-9);
  EXPECT_LT(error_sigma(record), 1e-9);
  EXPECT_NEAR(*record.goals[0].value, dim == 2 ? 1 - 1e-10 : 1 - 0.5e-7,
              solver == "cg" ? 1e-7 : 1e-11);
}

TEST(hp, TheDeepestLevelStaysAccurateOnAnyRanks) {
  for (const std::string solver : {"direct", "cg"}) {
    check_deepest_level<2>(solver);
    check_deepest_level<3>(solver);
  }
}

TEST(hp, ARunThatMeetsTheDeepestLevelSaysSoAndGoesOn) {
  Notes notes;
  PhaseTimes times;
  const RunSetup setup(parameters_of(
      {"Discretization/Method=dpg", "Adaptivity/Marking=smr", "Adaptivity/Refinement=hp"},
      "hp/l-shape.prm"));
  const RunOutcome outcome = run_adaptively(setup, MPI_COMM_WORLD, notes, times);
  EXPECT_TRUE(contains(notes.all, "the deepest level, 29"));
  EXPECT_TRUE(contains(outcome.conclusion, "Maximum dofs"));
  EXPECT_LT(error_sigma(outcome.cycles.back()), 1e-6);
  EXPECT_NEAR(*outcome.cycles.back().eta / error_sigma(outcome.cycles.back()), 1.3, 0.15);
}

TEST(hp, SmallRunsAreTheSameOnAnyRanks) {
  const Settings plane{"Adaptivity/Cycles=8", "Goal/Type=integral"};
  expect_same(run_l_shape("dpg", "gmr1", "hp", plane),
              run_l_shape("dpg", "gmr1", "hp", plane, MPI_COMM_SELF), 1e-7);
  const Settings space{"Adaptivity/Cycles=3", "Adaptivity/Refinement=hp",
                       "Adaptivity/Estimate goal error=false", "Solver/Type=direct"};
  expect_same(run(space, "hp/fichera-goal.prm"), run(space, "hp/fichera-goal.prm", MPI_COMM_SELF),
              1e-7);
}

TEST(hp, BeatsHOnTheFicheraCorner) {
  const auto error_by = [](const std::string &refinement) {
    return error_sigma(run({"Adaptivity/Refinement=" + refinement, "Adaptivity/Maximum dofs=40000"},
                           "hp/fichera.prm")
                           .back());
  };
  EXPECT_LT(error_by("hp"), error_by("h") / 2);
}

TEST(hp, ThePartitionWeighsTheOrdersOnAnyRanks) {
  Mesh<2> mesh(RunSetup(parameters_of(sine_problem(2))).problem.mesh, 4, 1, MPI_COMM_WORLD);
  std::vector<CellChange> changes;
  for (const CellShape &shape : mesh.cells().shapes)
    changes.push_back({false, shape.origin.y() < 0.25 ? 8 : 1});
  mesh.refine(changes);
  const auto &cells = mesh.cells().cells;
  const auto n_costly = std::count_if(cells.begin(), cells.begin() + mesh.cells().n_owned(),
                                      [](const Cell &cell) { return cell.order == 8; });
  EXPECT_NEAR(n_costly, 64.0 / size_of(MPI_COMM_WORLD), 5);
}

TEST(hp, TheMaximumRuleConvergesExponentiallyOnAnyRanks) {
  for (const std::string method : {"dpg", "dpg*"}) {
    const Records records =
        run({"Discretization/Method=" + method, "Discretization/Interface order=maximum",
             "Adaptivity/Marking=smr", "Adaptivity/Refinement=hp",
             "Adaptivity/Singular points=0, 0", "Adaptivity/Cycles=22"},
            "hp/l-shape.prm");
    EXPECT_LT(slope(records, 6, error_sigma), -2) << method;
  }
  expect_reached(sine_problem(2) + Settings{"Mesh/Subdivisions=3, 3", "Goal/Type=point",
                                            "Goal/Point=0.2, 0.1",
                                            "Discretization/Interface order=maximum"},
                 std::sin(0.2 * M_PI) * std::sin(0.1 * M_PI), 1e-7);
}

} // namespace
