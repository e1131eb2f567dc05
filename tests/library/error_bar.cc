#include "error_bar/goal_bound.h"
#include "support/runs.h"

#include <gtest/gtest.h>

#include <cmath>

namespace {

using namespace dpgstar;

/// A goal that tends to 1, with an estimate that sees `seen` of each error.
std::vector<GoalEvidence> converging(int n_cycles, double ratio, double seen) {
  std::vector<GoalEvidence> cycles;
  for (int k = 1; k <= n_cycles; ++k)
    cycles.push_back({1 - std::pow(ratio, k), seen * std::pow(ratio, k)});
  return cycles;
}

/// A tolerance, with the strategy that the program chooses for one.
const Settings request{"Adaptivity/Relative tolerance=1e-2", "Discretization/Order=3",
                       "Adaptivity/Marking=estimate",        "Adaptivity/Refinement=hp",
                       "Adaptivity/Selection=bulk",          "Adaptivity/Theta=0.8",
                       "Adaptivity/Smooth decay=0.5"};

RunOutcome outcome_of(const Settings &settings) {
  return run_adaptively(RunSetup(parameters_of(settings)), MPI_COMM_WORLD);
}

/// Returns the number of cycles with a ±.
int expect_bounds_hold(const Records &records, double uncertainty = 0) {
  int count = 0;
  for (const CycleRecord &record : records)
    if (record.goal_bound) {
      EXPECT_LE(std::abs(*record.goal_error), *record.goal_bound + uncertainty) << record.cycle;
      ++count;
    }
  return count;
}

TEST(error_bar, SlowConvergenceShowsWhatTheEstimateMisses) {
  for (const double ratio : {0.3, 0.6, 0.9})
    for (const double seen : {1.0, 0.4, 0.125}) {
      const double error = std::pow(ratio, 10);
      const double bound = goal_bound(converging(10, ratio, seen)).value_or(0);
      EXPECT_GT(bound, error) << ratio << ' ' << seen;
      EXPECT_LT(bound, 5 * error) << ratio << ' ' << seen;
    }
}

TEST(error_bar, ItCoversTheMapOfACurvedCellThatHasNoResidualOnAnyRanks) {
  // A strip that ends in a quarter of a circle. u is 1 near that end, so eta never refines it.
  const Settings strip{"Dimension=2",
                       "Mesh/Lower corner=-1, 0",
                       "Mesh/Upper corner=1, 32",
                       "Mesh/Subdivisions=1, 16",
                       "Mesh/Circles=ymin: 0, 1",
                       "Equation/Source=2*max(y-30,0)^4 - 12*max(y-30,0)^2*(1-x^2)",
                       "Boundary conditions/rest/Boundaries=xmin, xmax, ymax",
                       "Boundary conditions/rest/Value=1 + max(y-30,0)^4*(1-x^2)",
                       "Boundary conditions/arc/Boundaries=ymin",
                       "Boundary conditions/arc/Prescribe=flux",
                       "Boundary conditions/arc/Value=0"};
  for (const Settings &goal :
       {Settings{"Goal/Type=integral", "Goal/Exact value=64 + pi/2 - 1 + 128/15"},
        Settings{"Goal/Type=boundary integral", "Goal/Boundaries=ymin", "Goal/Variable=u",
                 "Goal/Exact value=pi/sqrt(2)"}}) {
    const RunOutcome outcome =
        outcome_of(strip + goal + Settings{"Adaptivity/Relative tolerance=1e-9"});
    EXPECT_TRUE(outcome.reached_tolerance);
    EXPECT_GE(expect_bounds_hold(outcome.cycles), 1);
    EXPECT_GE(expect_bounds_hold(
                  run(strip + goal +
                      Settings{"Adaptivity/Marking=smr", "Adaptivity/Estimate goal error=true",
                               "Adaptivity/Cycles=6"})),
              1);
  }
}

TEST(error_bar, APointThatSmrNeglectsKeepsAWideOne) {
  // SMR refines only the lid's corners. The value is from a sine series.
  const Records records = run(
      {"Dimension=2", "Mesh/Subdivisions=2, 2", "Boundary conditions/lid/Boundaries=ymax",
       "Boundary conditions/lid/Value=1", "Boundary conditions/rest/Boundaries=xmin, xmax, ymin",
       "Boundary conditions/rest/Value=0", "Goal/Type=point", "Goal/Point=0.233235936, 0.979312128",
       "Goal/Exact value=0.93808704", "Adaptivity/Marking=smr",
       "Adaptivity/Estimate goal error=true", "Adaptivity/Cycles=7"});
  EXPECT_GE(expect_bounds_hold(records), 5);
}

TEST(error_bar, EachVetoHasItsCause) {
  const auto cause = [](const std::vector<GoalEvidence> &cycles) {
    EXPECT_EQ(veto_of(cycles) == nullptr, goal_bound(cycles).has_value());
    return std::string(veto_of(cycles) != nullptr ? veto_of(cycles) : "none");
  };
  const auto with = [](std::size_t back, const std::function<void(GoalEvidence &)> &change) {
    std::vector<GoalEvidence> cycles = converging(5, 0.3, 1);
    change(cycles[cycles.size() - 1 - back]);
    return cycles;
  };
  EXPECT_EQ(cause(converging(5, 0.3, 1)), "none");
  EXPECT_PRED2(contains, cause(converging(2, 0.3, 1)), "too few");
  EXPECT_PRED2(contains, cause(converging(10, 0.6, 0.01)), "moves far more");
  EXPECT_PRED2(contains, cause(converging(10, 1.2, 1)), "moves far more");
  EXPECT_PRED2(contains, cause(with(0, [](auto &now) { now.is_resolved = false; })), "resolve");
  EXPECT_PRED2(contains, cause(with(0, [](auto &now) { now.is_estimated = false; })), "estimated");
  EXPECT_PRED2(contains, cause({{1, 1}, {1.1, 1}, {1.2, 1}}), "begun to fall");
  for (const std::size_t back : {0, 1, 2})
    EXPECT_PRED2(contains, cause(with(back, [](auto &then) { then.stalled = then.estimate; })),
                 "do not fall");
}

TEST(error_bar, AnEstimateThatVanishesByChanceKeepsAWideOne) {
  // The goal stands still, so its error is as before.
  std::vector<GoalEvidence> cycles = converging(4, 0.3, 1);
  cycles.push_back({cycles.back().value, 1e-9});
  EXPECT_GT(goal_bound(cycles).value_or(0), 1 - cycles.back().value);
  // It has moved by a third of what was foretold, and only the drift shows the rest.
  cycles.back().value += 0.34 * cycles[3].estimate;
  cycles[3].gross = cycles[4].gross = 1e-9;
  EXPECT_GE(goal_bound(cycles).value_or(0), 1 - cycles.back().value);
}

TEST(error_bar, TheOrdersBoundFallsNoFasterThanTheCellsBoundsDo) {
  GoalEvidence before{0.9, 0.1};
  GoalEvidence now{0.9, 1e-6};
  before.gross = 0.2;
  now.gross = 0.1;
  now.shows_its_rate = true;
  EXPECT_GE(goal_bound({before, now}).value_or(0), 0.05);
}

TEST(error_bar, AWaveThatTheMeshLosesHasNoneOnAnyRanks) {
  // The pressure is exp(-100 i x).
  const RunOutcome outcome = outcome_of({"Dimension=2",
                                         "Mesh/Upper corner=1, 0.125",
                                         "Mesh/Subdivisions=2, 1",
                                         "Equation/Name=acoustics",
                                         "Equation/Coefficients/Angular frequency=100",
                                         "Boundary conditions/piston/Boundaries=xmin",
                                         "Boundary conditions/piston/Prescribe=pressure",
                                         "Boundary conditions/piston/Value=1; 0",
                                         "Boundary conditions/walls/Boundaries=ymin, ymax",
                                         "Boundary conditions/walls/Prescribe=normal velocity",
                                         "Boundary conditions/walls/Value=0; 0",
                                         "Boundary conditions/end/Boundaries=xmax",
                                         "Boundary conditions/end/Prescribe=normal velocity",
                                         "Boundary conditions/end/Value=0; 0",
                                         "Boundary conditions/end/Impedance=1",
                                         "Goal/Type=point",
                                         "Goal/Point=0.85, 0.1",
                                         "Goal/Variable=pressure",
                                         "Goal/Weight=1; 0",
                                         "Goal/Exact value=cos(85)",
                                         "Adaptivity/Marking=uniform",
                                         "Discretization/Order=3",
                                         "Adaptivity/Estimate goal error=true",
                                         "Adaptivity/Cycles=2"});
  const CycleRecord &last = outcome.cycles.back();
  EXPECT_GT(std::abs(*last.goal_error), 10 * std::abs(*last.goal_error_estimate));
  EXPECT_FALSE(last.goal_bound);
  EXPECT_TRUE(contains(outcome.warning, "does not resolve")) << outcome.warning;
}

TEST(error_bar, AFluxThroughALayerThatTheMeshLosesHasNone) {
  // Water flows to a warm end. The layer there is 1.4e-5 thick, and the flux is b times the rise.
  const Settings suction = request + Settings{"Dimension=2",
                                              "Mesh/Upper corner=0.5, 0.01",
                                              "Equation/Coefficients/Diffusion=0.6",
                                              "Equation/Coefficients/Advection=41800; 0",
                                              "Boundary conditions/in/Boundaries=xmin",
                                              "Boundary conditions/in/Value=293",
                                              "Boundary conditions/out/Boundaries=xmax",
                                              "Boundary conditions/out/Value=353",
                                              "Boundary conditions/walls/Boundaries=ymin, ymax",
                                              "Boundary conditions/walls/Prescribe=flux",
                                              "Goal/Type=boundary integral",
                                              "Goal/Boundaries=xmax",
                                              "Goal/Variable=flux",
                                              "Goal/Exact value=41800*60*0.01"};
  EXPECT_PRED2(contains, outcome_of(suction + Settings{"Adaptivity/Cycles=4"}).warning,
               "a layer on the goal");
  const Records records = run(suction + Settings{"Adaptivity/Cycles=11"});
  EXPECT_GT(std::abs(*records[5].goal_error), 1e4);
  expect_bounds_hold(records);
}

TEST(error_bar, NorHasTheShearUnderSuchALayerOfAFlow) {
  // Suction holds the layer at 1e-5, with u = (1 - exp(-1e5 y), -1).
  const Records records = run(request + Settings{"Dimension=2",
                                                 "Mesh/Subdivisions=2, 2",
                                                 "Equation/Name=navier-stokes",
                                                 "Equation/Coefficients/Density=1e5",
                                                 "Boundary conditions/wall/Boundaries=ymin",
                                                 "Boundary conditions/wall/Prescribe=velocity",
                                                 "Boundary conditions/wall/Value=0; -1",
                                                 "Boundary conditions/top/Boundaries=ymax",
                                                 "Boundary conditions/top/Prescribe=velocity",
                                                 "Boundary conditions/top/Value=1; -1",
                                                 "Boundary conditions/ends/Boundaries=xmin, xmax",
                                                 "Boundary conditions/ends/Prescribe=velocity",
                                                 "Boundary conditions/ends/Value=free; -1",
                                                 "Boundary conditions/open/Boundaries=xmin, xmax",
                                                 "Boundary conditions/open/Prescribe=traction",
                                                 "Boundary conditions/open/Value=0; free",
                                                 "Goal/Type=boundary integral",
                                                 "Goal/Boundaries=ymin",
                                                 "Goal/Variable=traction",
                                                 "Goal/Weight=1; 0",
                                                 "Goal/Exact value=-1e5",
                                                 "Adaptivity/Cycles=5"});
  EXPECT_GT(std::abs(records.back().goal_error.value()), 1e4);
  expect_bounds_hold(records);
}

TEST(error_bar, AValueThatArrivesOnlyAgainstTheStreamHasNoneTooEarly) {
  // u' goes as exp(25 x^2), so the nearer end decides. Coarse meshes follow the other.
  const Records records =
      run(request +
          Settings{"Dimension=2", "Mesh/Lower corner=-1, 0", "Mesh/Upper corner=1.2, 1",
                   "Mesh/Subdivisions=2, 1", "Equation/Coefficients/Diffusion=0.02",
                   "Equation/Coefficients/Advection=x; 0",
                   "Boundary conditions/left/Boundaries=xmin", "Boundary conditions/left/Value=1",
                   "Boundary conditions/right/Boundaries=xmax", "Boundary conditions/right/Value=2",
                   "Boundary conditions/walls/Boundaries=ymin, ymax",
                   "Boundary conditions/walls/Prescribe=flux", "Goal/Type=point",
                   "Goal/Point=0.1, 0.4", "Goal/Exact value=1.00002", "Adaptivity/Cycles=8"});
  EXPECT_GT(std::abs(records.at(2).goal_error.value()), 0.1);
  expect_bounds_hold(records, 1e-6);
}

TEST(error_bar, AnInflowWithoutAValueHasNoneWhileItsResidualStays) {
  // u is about exp(30) / 900, and coarse meshes find one of size 1 / 30.
  const RunOutcome outcome =
      outcome_of(request + Settings{"Dimension=2", "Equation/Coefficients/Advection=30; 0",
                                    "Equation/Source=1", "Boundary conditions/out/Boundaries=xmax",
                                    "Boundary conditions/out/Value=0",
                                    "Boundary conditions/rest/Boundaries=xmin, ymin, ymax",
                                    "Boundary conditions/rest/Prescribe=flux", "Goal/Type=integral",
                                    "Adaptivity/Cycles=4"});
  EXPECT_FALSE(outcome.cycles.back().goal_bound);
  EXPECT_PRED2(contains, outcome.warning, "an inflow that has no value");
}

TEST(error_bar, APointUnderANarrowHeaterHasNoneTooEarlyOnAnyRanks) {
  // The value is from a sine series in x.
  const Records records = run(
      {"Dimension=2", "Mesh/Subdivisions=2, 2", "Boundary conditions/top/Boundaries=ymax",
       "Boundary conditions/top/Prescribe=flux",
       "Boundary conditions/top/Value=if(abs(x - 0.61767125) < 5.805741e-4, 861.2165, 0)",
       "Boundary conditions/rest/Boundaries=xmin, xmax, ymin", "Boundary conditions/rest/Value=0",
       "Goal/Type=point", "Goal/Point=0.61767125, 1", "Goal/Exact value=2.522122",
       "Adaptivity/Marking=smr", "Adaptivity/Estimate goal error=true", "Adaptivity/Cycles=12"});
  EXPECT_GE(expect_bounds_hold(records, 1e-6), 2);
}

/// u is held on xmin, and a layer across the square has this diffusion.
Settings slab(double contrast) {
  return {"Dimension=2", "Mesh/Subdivisions=4, 4", "Equation/Source=exp(x)",
          "Equation/Coefficients/Diffusion=if(x > 0.25 & x < 0.5, " + exact_text(contrast) + ", 1)",
          "Boundary conditions/left/Boundaries=xmin", "Boundary conditions/left/Value=0",
          "Boundary conditions/rest/Boundaries=xmax, ymin, ymax",
          "Boundary conditions/rest/Prescribe=flux", "Boundary conditions/rest/Value=0",
          "Goal/Type=point", "Goal/Point=0.4, 0.3",
          // The flux is e - exp(x).
          "Goal/Exact value=exp(1)/4 - exp(0.25) + 1 + (0.15*exp(1) - exp(0.4) + exp(0.25))/" +
              exact_text(contrast),
          "Adaptivity/Marking=gmr1", "Adaptivity/Estimate goal error=true", "Adaptivity/Cycles=6"};
}

TEST(error_bar, AConductorKeepsItsDigitsOnAnyRanks) {
  for (const double contrast : {1e6, 1e9, 1e12}) {
    const Records records = run(slab(contrast));
    EXPECT_GE(expect_bounds_hold(records), 3) << contrast;
    EXPECT_LT(std::abs(*records.back().goal_error), 1e-6) << contrast;
  }
}

TEST(error_bar, ItCoversTheRoundOffOfTheSolverThatTheUserChose) {
  for (const std::string solver : {"Type=direct", "Type=qr", "Precision=single"})
    for (const double contrast : {10.0, solver == "Precision=single" ? 3 : 1e7}) {
      SCOPED_TRACE(solver + " " + exact_text(contrast));
      EXPECT_GE(expect_bounds_hold(run(slab(contrast) + Settings{"Solver/" + solver})), 1);
    }
}

TEST(error_bar, ARunWithoutAnEstimateWarnsOfRoundOff) {
  const auto with_contrast = [](double contrast) {
    return outcome_of(slab(contrast) +
                      Settings{"Solver/Type=direct", "Adaptivity/Estimate goal error=false"});
  };
  const RunOutcome spoiled = with_contrast(3e11);
  EXPECT_GT(std::abs(*spoiled.cycles.back().goal_error), 1e-4);
  EXPECT_TRUE(contains(spoiled.warning, "Round-off")) << spoiled.warning;
  EXPECT_EQ(with_contrast(10).warning, "");
}

TEST(error_bar, RoundOffEndsARunWithItsBestCycleOnAnyRanks) {
  const Settings settings = sine_problem(2) + Settings{"Adaptivity/Relative tolerance=1e-18"};
  const RunOutcome outcome = outcome_of(settings);
  EXPECT_EQ(outcome.obstacle, Obstacle::round_off);
  EXPECT_FALSE(outcome.reached_tolerance);
  // Cycle 7 reaches round-off, which then decides the marks.
  EXPECT_LE(outcome.cycles.size(), 12);
  expect_bounds_hold(outcome.cycles);
  const CycleRecord &best = outcome.cycles[outcome.answer];
  EXPECT_LT(best.goal_bound.value(), 1e-11);
  for (const CycleRecord &record : outcome.cycles)
    EXPECT_LE(*best.goal_bound, record.goal_bound.value_or(HUGE_VAL));
  EXPECT_TRUE(contains(outcome.warning, "cycle " + std::to_string(best.cycle))) << outcome.warning;
}

/// The flux through a side at whose end (1, 1) the boundary value jumps.
const Settings jump{"Dimension=2",
                    "Boundary conditions/hot/Boundaries=ymax",
                    "Boundary conditions/hot/Value=x",
                    "Boundary conditions/cold/Boundaries=xmin, xmax, ymin",
                    "Boundary conditions/cold/Value=0",
                    "Goal/Type=boundary integral",
                    "Goal/Boundaries=ymax",
                    "Goal/Variable=flux"};

const Settings clamped_corner{"Dimension=2",
                              "Equation/Name=elasticity",
                              "Equation/Coefficients/Poisson ratio=0.3",
                              "Equation/Source=0; -1",
                              "Boundary conditions/root/Boundaries=xmin",
                              "Boundary conditions/root/Prescribe=displacement",
                              "Boundary conditions/root/Value=0; 0",
                              "Boundary conditions/free/Boundaries=xmax, ymin, ymax",
                              "Boundary conditions/free/Prescribe=traction",
                              "Boundary conditions/free/Value=0; 0",
                              "Goal/Type=point",
                              "Goal/Point=0, 1",
                              "Goal/Variable=stress",
                              "Goal/Weight=1; 0; 0"};

TEST(error_bar, AGoalThatDoesNotExistIsNamedWithItsPlaceOnAnyRanks) {
  for (const auto &[problem, place] : {std::pair(jump, "(1, 1)"), {clamped_corner, "(0, 1)"}}) {
    const RunOutcome outcome = outcome_of(problem + Settings{"Adaptivity/Relative tolerance=1e-2"});
    EXPECT_EQ(outcome.obstacle, Obstacle::divergence);
    EXPECT_LT(outcome.cycles.back().dofs, 50000);
    EXPECT_TRUE(contains(outcome.warning, "seems not to exist") && contains(outcome.warning, place))
        << outcome.warning;
    for (const CycleRecord &record : outcome.cycles)
      EXPECT_FALSE(record.goal_bound) << record.cycle;
  }
}

TEST(error_bar, WithoutAToleranceARunGoesOnAndWarns) {
  for (const std::string estimates : {"true", "false"})
    for (const int cycles : {12, 24}) {
      const Settings settings{"Adaptivity/Marking=gmr1",
                              "Adaptivity/Estimate goal error=" + estimates,
                              "Adaptivity/Cycles=" + std::to_string(cycles)};
      const RunOutcome outcome = outcome_of(jump + settings);
      EXPECT_EQ(outcome.cycles.size(), cycles + 1);
      EXPECT_TRUE(contains(outcome.warning, "seems not to exist")) << outcome.warning;
      // Away from the jump the flux has a limit.
      const RunOutcome away = outcome_of(jump + settings + Settings{"Goal/Boundaries=ymin"});
      EXPECT_NEAR(away.cycles.back().goal.value(), -M_LN2 / (2 * M_PI), 1e-7);
      // Past nine digits the last cycle may lack a ±, and round-off decides which does.
      EXPECT_TRUE(away.warning.empty() || (cycles == 24 && contains(away.warning, "no ± yet")))
          << away.warning;
    }
}

TEST(error_bar, AGoalOfZeroNamesTheAbsoluteTolerance) {
  const Settings odd =
      sine_problem(2) + Settings{"Goal/Weight=x - 0.5", "Adaptivity/Relative tolerance=1e-3"};
  const RunOutcome outcome = outcome_of(odd);
  EXPECT_FALSE(outcome.reached_tolerance);
  EXPECT_LT(outcome.cycles.back().dofs, 50000);
  EXPECT_TRUE(contains(outcome.warning, "give an absolute Tolerance")) << outcome.warning;
  EXPECT_TRUE(outcome_of(odd + Settings{"Adaptivity/Tolerance=1e-9"}).reached_tolerance);
}

} // namespace
