#include "adaptivity/stopping.h"
#include "error_bar/goal_bound.h"
#include "support/runs.h"

#include <gtest/gtest.h>

namespace {

using namespace dpgstar;

/// For tolerances of 1e-2 to 1e-5 of the goal: the true error at the stop is under the tolerance,
/// and the stop comes at most two cycles after the one from which that of u_h stays so.
void expect_timely_stops(const Settings &settings, const std::string &file = "") {
  SCOPED_TRACE(testing::PrintToString(settings));
  const Settings open_ended =
      settings + Settings{"Adaptivity/Cycles=40", "Adaptivity/Maximum dofs=1e6"};
  const CycleRecord first = run(settings + Settings{"Adaptivity/Cycles=0"}, file)[0];
  for (const double relative : {1e-2, 1e-3, 1e-4, 1e-5}) {
    const double tolerance = relative * std::abs(*first.goal + *first.goal_error);
    const RunOutcome outcome = run_adaptively(
        RunSetup(parameters_of(
            open_ended + Settings{"Adaptivity/Tolerance=" + exact_text(tolerance)}, file)),
        MPI_COMM_WORLD);
    EXPECT_TRUE(outcome.reached_tolerance) << relative;
    EXPECT_LE(std::abs(*outcome.cycles.back().goal_error), *outcome.goal_error_bound) << relative;
    // Without a tolerance the goal is always that of the mesh's own order.
    const Records plain = run(
        open_ended + Settings{"Adaptivity/Cycles=" + std::to_string(outcome.cycles.back().cycle)},
        file);
    const auto last_above =
        std::find_if(plain.rbegin(), plain.rend(), [&](const CycleRecord &record) {
          return std::abs(*record.goal_error) > tolerance;
        });
    EXPECT_LE(std::abs(*outcome.cycles.back().goal_error), tolerance) << relative;
    EXPECT_LE(last_above - plain.rbegin(), 3) << relative;
  }
}

TEST(tolerance, StopsInTimeIn2D) {
  for (const std::string marking : {"uniform", "smr", "gmr1", "gmr2"})
    for (const std::string weight : {"1", "exp(-10*(x^2 + y^2))"})
      expect_timely_stops(sine_problem(2) +
                          Settings{"Adaptivity/Marking=" + marking, "Goal/Weight=" + weight});
}

TEST(tolerance, StopsInTimeIn3D) {
  expect_timely_stops(sine_problem(3) + Settings{"Adaptivity/Marking=gmr1", "Goal/Weight=x*y"});
  expect_timely_stops({"Adaptivity/Marking=gmr1"}, bar);
}

TEST(tolerance, AnEstimateThatVanishesByChanceDoesNotStopTheRun) {
  const Records records = run({"Adaptivity/Marking=gmr1", "Adaptivity/Tolerance=3e-6"}, bar);
  ASSERT_GT(records.size(), 2);
  EXPECT_LT(std::abs(*records[1].goal_error_estimate), 3e-6);
  EXPECT_GT(std::abs(*records[1].goal_error), 3e-6);
  EXPECT_LT(std::abs(*records.back().goal_error), 3e-6);
  // Nor later in a run, where the cells' shares cancel.
  std::vector<GoalEvidence> cycles{{1, 0.5}, {1.3, 0.15}, {1.4, 0}};
  cycles[1].gross = 0.3;
  cycles[2].gross = 0.15;
  EXPECT_GT(goal_bound(cycles).value_or(0), 0.04);
}

TEST(tolerance, TheStatementRoundsItsBoundUp) {
  EXPECT_EQ(goal_statement(2.3656061e-3, 8.2e-9), "goal = 0.002365606 ± 9e-09");
  EXPECT_EQ(goal_statement(-12.345, 0.095), "goal = -12.35 ± 0.1");
  EXPECT_EQ(goal_statement(356.7812, 0.017), "goal = 356.78 ± 0.02");
  EXPECT_EQ(goal_statement(35678.12, 170), "goal = 35678 ± 200");
  EXPECT_EQ(goal_statement(6.10612e7, 2.5e4), "goal = 6.106e+07 ± 3e+04");
  EXPECT_EQ(goal_statement(1.154171e-4, 1.5e-8), "goal = 1.1542e-04 ± 2e-08");
  EXPECT_EQ(goal_statement(0, 1e-7), "goal = 0.0e+00 ± 1e-07");
}

TEST(tolerance, AResidualThatFallsFastGivesABoundOnOneMesh) {
  GoalEvidence fast{1, 4e-3, 1e-4, 0, 1e-2};
  fast.gain = 0.1;
  EXPECT_FALSE(goal_bound({fast}));
  EXPECT_NEAR(bound_of_better_goal({fast}).value(), 2 * (1e-4 + 1e-3 + 1e-3), 1e-15);
  GoalEvidence slow = fast;
  slow.gain = 0.4;
  GoalEvidence unresolved = fast;
  unresolved.is_resolved = false;
  GoalEvidence stalled = fast;
  stalled.stalled = 1e-3;
  for (const GoalEvidence &evidence : {slow, unresolved, stalled})
    EXPECT_FALSE(bound_of_better_goal({evidence}));

  const Settings settings =
      sine_problem(2) +
      Settings{"Mesh/Subdivisions=3, 3", "Discretization/Order=3", "Discretization/Method=dpg"};
  const Records records = run(settings + Settings{"Adaptivity/Relative tolerance=1e-3"});
  ASSERT_EQ(records.size(), 1);
  EXPECT_LT(std::abs(records[0].goal_error.value()), records[0].goal_bound.value());
  const Records higher = run(settings + Settings{"Discretization/Order=4", "Adaptivity/Cycles=0"});
  EXPECT_NEAR(records[0].goal.value(), higher[0].goal.value(), 1e-10);
}

} // namespace
