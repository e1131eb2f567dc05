#include "support/runs.h"

#include <dpgstar/study/simulation.h>

#include <gtest/gtest.h>

namespace {

using namespace dpgstar;

std::string failure(const std::function<void()> &work) {
  try {
    work();
  } catch (const RunError &error) {
    return error.what();
  }
  return "none";
}

TEST(simulation, TheCallersLoopGivesThePublishedMeshesOnAnyRanks) {
  const Settings settings{"Adaptivity/Marking=gmr1", "Adaptivity/Cycles=3"};
  Simulation by_rule = Simulation::from_file(source_path("parameters/" + bar), settings);
  for (by_rule.solve(); !by_rule.is_finished(); by_rule.solve())
    by_rule.refine();
  expect_same(by_rule.history(), run(settings, bar), 1e-12);
  EXPECT_EQ(by_rule.history().back().dofs, 7897);

  Simulation by_hand =
      Simulation::from_file(source_path("parameters/" + bar), {"Adaptivity/Marking=uniform"});
  while (by_hand.solve().cycle < 3) {
    const Indicators &of = by_hand.indicators();
    by_hand.refine(select_greedy(of.primal.cwiseProduct(of.dual), 0.25, of.comm));
  }
  expect_same(by_hand.history(), by_rule.history(), 1e-12);
}

TEST(simulation, SmallValuesAtPointsAreExactOnAnyRanks) {
  for (const std::string method : {"dpg", "fosls"}) {
    Simulation simulation(linear_problem(2) + Settings{"Discretization/Method=" + method,
                                                       "Mesh/Initial refinements=1"});
    simulation.solve();
    std::vector<bool> marked;
    for (const CellInfo &cell : simulation.indicators().cells)
      marked.push_back(cell.centre.x() < 0.5 && cell.centre.y() < 0.5);
    simulation.refine(marked);
    EXPECT_EQ(simulation.solve().cells, 7);
    for (const Position &point :
         {Position(0.3, 0.9, 0), Position(0.5, 0.25, 0), Position(1, 1, 0)}) {
      EXPECT_NEAR(simulation.value_at("u", point)[0], 1 + 2 * point.x() - 3 * point.y(), 1e-9);
      EXPECT_LT((simulation.value_at("sigma", point) - Eigen::Vector2d(2, -3)).norm(), 1e-9);
    }
  }
}

TEST(simulation, ValuesAtPointsComeFromTheTestSpaceUnderDpgStar) {
  Simulation simulation(sine_problem(2) + Settings{"Discretization/Method=dpg*",
                                                   "Discretization/Order=4",
                                                   "Mesh/Initial refinements=2"});
  simulation.solve();
  EXPECT_NEAR(simulation.value_at("u", {1.0 / 6, 0.5, 0})[0], 0.5, 1e-4);
  EXPECT_NEAR(simulation.value_at("sigma", {1.0 / 3, 0.5, 0})[0], M_PI / 2, 1e-3);
}

TEST(simulation, StopsAtTheTolerance) {
  Simulation simulation(sine_problem(2) + Settings{"Adaptivity/Tolerance=1e-5"});
  for (simulation.solve(); !simulation.is_finished(); simulation.solve())
    simulation.refine();
  const double error = std::abs(simulation.solve().goal.value() - 4 / (M_PI * M_PI));
  EXPECT_LE(error, simulation.goal_error_bound().value());
  EXPECT_LE(simulation.goal_error_bound().value(), 1e-5);
}

TEST(simulation, MisuseIsRefusedOnAnyRanks) {
  EXPECT_TRUE(contains(refusal([] { Simulation({"Equation/Sorce=1"}); }), "Did you mean 'Source'"));
  EXPECT_TRUE(contains(
      refusal([] { Simulation(sine_problem(2) + Settings{"Discretization/Order={1|2}"}); }),
      "is one run"));
  Simulation simulation(sine_problem(2) + Settings{"Adaptivity/Theta=0.1"});
  EXPECT_TRUE(contains(simulation.notes().at(0), "no run uses this entry"));
  EXPECT_TRUE(contains(failure([&] { simulation.refine(); }), "Call solve() first"));
  EXPECT_TRUE(contains(failure([&] { write_results("unused", {{"a", simulation}}); }), "solve()"));
  simulation.solve();
  EXPECT_TRUE(contains(refusal([&] { simulation.value_at("w", {0, 0, 0}); }), "sigma"));
  EXPECT_TRUE(contains(refusal([&] { simulation.value_at("u", {2, 0, 0}); }), "outside the mesh"));
  EXPECT_TRUE(contains(failure([&] { simulation.refine({true, true}); }), "got 2 marks"));
  simulation.refine();
  EXPECT_EQ(simulation.solve().cells, 4);
  EXPECT_EQ(simulation.solve().cycle, 1);
}

} // namespace
