// The answer is for the solution that the physics has, or there is none.

#include "support/conditions.h"

#include <unistd.h>

#include <cmath>
#include <fstream>

namespace {

using namespace dpgstar;

const Settings square{"Dimension=2", "Mesh/Subdivisions=2, 2"};
const Settings at_centre{"Goal/Type=point", "Goal/Point=0.5, 0.5"};

RunOutcome outcome_of(const Settings &settings) {
  return run_adaptively(RunSetup(parameters_of(settings)), MPI_COMM_WORLD);
}

/// u'' + load exp(u) = 0, with u = 0 at both ends. At the load 2 the middle has 0.32895 or 2.89553.
Settings bratu(const std::string &load) {
  return square + unknown("u", "u_x; u_y", load + "*exp(u)") + prescribe("xmin, xmax", "u", "0") +
         prescribe("ymin, ymax", "u flux", "0") + at_centre +
         Settings{"Adaptivity/Relative tolerance=1e-3"};
}

TEST(physical_solution, AnUnstableOneIsSaidToBeSoOnAnyRanks) {
  const RunOutcome lower = outcome_of(bratu("2"));
  EXPECT_NEAR(lower.cycles.back().goal.value(), 0.32895, 1e-3);
  EXPECT_EQ(lower.warning, "");
  const RunOutcome upper =
      outcome_of(bratu("2") + Settings{"Equation/Unknowns/u/Start=3*sin(pi*x)"});
  EXPECT_NEAR(upper.cycles.back().goal.value(), 2.89553, 3e-3);
  EXPECT_PRED2(contains, upper.warning, "unstable");
}

TEST(physical_solution, SoIsOneThatALawOfTheBoundaryDrives) {
  // 1 - u = u^2 at the far wall, whatever the sign of the flux.
  for (const auto &[flux, law] : {std::pair("u_x; u_y", "-u^2"), {"-u_x; -u_y", "u^2"}}) {
    const Settings wall = square + unknown("u", flux) + prescribe("xmin", "u", "1") +
                          prescribe("xmax", "u flux", law) +
                          prescribe("ymin, ymax", "u flux", "0") + at_centre +
                          Settings{"Adaptivity/Relative tolerance=1e-6"};
    EXPECT_EQ(outcome_of(wall).warning, "");
    const RunOutcome negative = outcome_of(wall + Settings{"Equation/Unknowns/u/Start=1 - 3*x"});
    EXPECT_NEAR(negative.cycles.back().goal.value(), (1 - std::sqrt(5)) / 4, 1e-6);
    EXPECT_PRED2(contains, negative.warning, "unstable");
  }
}

TEST(physical_solution, AColumnBendsToTheSideOfItsPushOnAnyRanks) {
  // The slope u of an elastica, beyond its buckling load of pi^2 / 4. The axial force n_x comes
  // from a load at the tip. The slope there is from shooting.
  for (const double push : {1e-2, -1e-2}) {
    const RunOutcome outcome = outcome_of(
        square + unknown("u", "u_x; u_y", "n_x*(sin(u) + " + exact_text(push) + "*cos(u))") +
        unknown("n", "n_x; n_y") + prescribe("xmin", "u", "0") + prescribe("xmin", "n", "0") +
        prescribe("xmax, ymin, ymax", "u flux", "0") + prescribe("xmax", "n flux", "3.5") +
        prescribe("ymin, ymax", "n flux", "0") +
        Settings{"Goal/Type=point", "Goal/Point=1, 0.5", "Goal/Variable=u",
                 "Adaptivity/Relative tolerance=1e-4"});
    EXPECT_NEAR(outcome.cycles.back().goal.value(), std::copysign(1.61507, push), 2e-4);
    EXPECT_EQ(outcome.warning, "");
  }
}

TEST(physical_solution, WithoutOneTheRunSaysHowFarTheLoadsCame) {
  // The branch turns back at a load of 3.51.
  try {
    run(bratu("6") + Settings{"Mesh/Subdivisions=8, 1"});
    ADD_FAILURE();
  } catch (const RunError &error) {
    EXPECT_PRED2(contains, error.what(), "the loads reached");
    EXPECT_FALSE(contains(error.what(), "reached 0%"));
  }
}

TEST(physical_solution, AStreamThatTheMeshLosesHasNoErrorBarOnAnyRanks) {
  // Burgers' equation. On coarse meshes the least residual is that of a fluid at rest.
  const RunOutcome outcome = outcome_of(
      square + unknown("u", "6e-4*u_x; 6e-4*u_y", "-u*u_x") + prescribe("xmin", "u", "1") +
      prescribe("xmax", "u", "0") + prescribe("ymin, ymax", "u flux", "0") +
      Settings{"Goal/Type=boundary integral", "Goal/Boundaries=xmax", "Goal/Variable=u flux",
               "Adaptivity/Relative tolerance=1e-3", "Adaptivity/Cycles=4"});
  for (const CycleRecord &record : outcome.cycles)
    EXPECT_GE(record.goal_bound.value_or(HUGE_VAL), std::abs(record.goal.value() + 0.5));
}

TEST(physical_solution, TheErrorBarHoldsWhereTheCellsOfADoubleLayerCancel) {
  // By Grahame's equation.
  expect_reached(unknown("u", "2.10075e-4*u_x; 2.10075e-4*u_y", "-sinh(u)") +
                     prescribe("xmin", "u", "2.0156") + prescribe("xmax", "u", "0") +
                     prescribe("ymin, ymax", "u flux", "0") +
                     Settings{"Dimension=2", "Mesh/Upper corner=1, 0.25", "Mesh/Subdivisions=4, 1",
                              "Goal/Type=boundary integral", "Goal/Boundaries=xmin",
                              "Goal/Variable=u flux"},
                 0.5 * std::sqrt(2.10075e-4) * std::sinh(2.0156 / 2), 1e-6);
}

TEST(physical_solution, APeakOfALawOnAGaussPointIsInTheErrorBar) {
  const std::string k = "(15 + 196.63216*exp(-((u - 364.91006)/1.60615)^2))";
  const RunOutcome outcome =
      outcome_of(unknown("u", k + "*u_x; " + k + "*u_y") + prescribe("xmin", "u", "300") +
                 prescribe("xmax", "u", "1000") + prescribe("ymin, ymax", "u flux", "0") +
                 Settings{"Dimension=2", "Goal/Type=boundary integral", "Goal/Boundaries=xmax",
                          "Goal/Variable=u flux", "Adaptivity/Relative tolerance=1e-4"});
  // By Kirchhoff's transform.
  const double exact = 15 * 700 + 196.63216 * 1.60615 * std::sqrt(M_PI);
  EXPECT_TRUE(outcome.cycles.back().goal_bound);
  for (const CycleRecord &record : outcome.cycles)
    EXPECT_GE(record.goal_bound.value_or(HUGE_VAL), std::abs(record.goal.value() - exact));
}

TEST(physical_solution, AnOvershootAtAJumpMayLeaveATable) {
  const std::string table = testing::TempDir() + "rising-" + std::to_string(getpid()) + ".csv";
  std::ofstream(table) << "0, 1\n1, 2\n";
  // With k = 1 + u, u + u^2 / 2 is harmonic, and a quarter of the lid's in the middle.
  expect_reached(square + unknown("u", "k(u)*u_x; k(u)*u_y") + prescribe("ymax", "u", "1") +
                     prescribe("xmin, xmax, ymin", "u", "0") + at_centre +
                     Settings{"Equation/Tables/k/File=" + table},
                 std::sqrt(1.75) - 1, 1e-4);
  std::filesystem::remove(table);
}

TEST(physical_solution, AStreamThatEntersWithoutAValueHasNoErrorBar) {
  const Settings stream = square + prescribe("xmax", "u", "300") + at_centre +
                          Settings{"Equation/Source=1", "Adaptivity/Relative tolerance=1e-3"};
  const auto answer = [](const Settings &settings) {
    return refusal([&] { RunSetup(parameters_of(settings)).goals(); });
  };
  const Settings open = stream + prescribe("xmin, ymin, ymax", "flux", "0");
  for (const std::string speed : {"50", "3e4", "1e9"}) {
    const Settings fast{"Equation/Coefficients/Advection=" + speed + "; 0"};
    EXPECT_PRED2(contains, answer(open + fast), "enters through 'xmin'");
    EXPECT_EQ(answer(open + fast + Settings{"Equation/Coefficients/Reaction=1"}), "accepted");
    EXPECT_EQ(
        answer(stream + fast + prescribe("xmin", "flux", "0") + prescribe("ymin, ymax", "u", "0")),
        "accepted");
  }
  EXPECT_EQ(answer(open + Settings{"Equation/Coefficients/Advection=-1e4; 0"}), "accepted");
}

TEST(physical_solution, ACoefficientMayBeInfiniteOnTheBoundary) {
  // u = x^2 - x^3
  const Records records = run(
      square + prescribe("xmin, xmax", "u", "0") + prescribe("ymin, ymax", "flux", "0") +
      at_centre +
      Settings{"Equation/Coefficients/Diffusion=1/x", "Equation/Source=3", "Discretization/Order=4",
               "Adaptivity/Relative tolerance=1e-2", "Adaptivity/Cycles=0"});
  EXPECT_NEAR(records[0].goal.value(), 0.125, 1e-4);
}

TEST(physical_solution, AManufacturedOneHasNoJumpInItsFlux) {
  const auto answer = [](const std::string &exact, const std::string &diffusion) {
    return refusal([&] {
      RunSetup(
          parameters_of(square + prescribe("all", "u", "exact") +
                        Settings{"Equation/Source=manufactured", "Equation/Exact solution=" + exact,
                                 "Equation/Coefficients/Diffusion=" + diffusion}))
          .goals();
    });
  };
  const std::string r2 = "((x-0.4)^2 + (y-0.6)^2)";
  for (const auto &[exact, diffusion] :
       std::vector<std::pair<std::string, std::string>>{{"x*y", "if(x < 0.5, 1, 2)"},
                                                        {"x*y", "if(y < 0.3, 1, 1.001)"},
                                                        {"abs(x + y - 0.7)", "1"},
                                                        {r2, "if(" + r2 + " < 1e-8, 5, 1)"}})
    EXPECT_PRED2(contains, answer(exact, diffusion), "'flux' jumps at the point") << diffusion;
  EXPECT_PRED2(contains, answer("x > 0.3", "1"), "'u' jumps");
  const std::string disc = "if(" + r2 + " < 0.04, ";
  const std::string balanced = disc + r2 + "/5 + 0.032, " + r2 + ")";
  for (const auto &[exact, diffusion] : std::vector<std::pair<std::string, std::string>>{
           {"sin(y)", "if(x < 0.3, 1, 2)"},
           {"max(x - 0.5, 0)^2 + tanh((y - 0.5)/1e-5)", "1"},
           {balanced, disc + "5, 1)"}})
    EXPECT_EQ(answer(exact, diffusion), "accepted") << exact;
}

TEST(physical_solution, AFluidHasItsTrueStressAndItsOpenBoundaryOnAnyRanks) {
  // u = (x, -y). The open side has p = eta, and so a true stress of eta, which the other fluid
  // takes.
  const Records records = run(
      square + prescribe("xmin, ymin, ymax", "velocity", "x; -y") +
      prescribe("xmax", "traction", "0; 0") +
      Settings{"Equation/Name=navier-stokes", "Equation/Constants=a=7",
               "Equation/Coefficients/Density=0",
               "Equation/Coefficients/Viscosity=if(x < 0.5, 1, a)", "Goal/Type=boundary integral",
               "Goal/Boundaries=xmin", "Goal/Variable=traction", "Goal/Weight=1; 0",
               "Goal/Sensitivities=a", "Discretization/Order=4", "Adaptivity/Cycles=0"});
  EXPECT_NEAR(records[0].goal.value(), -7, 1e-9);
  EXPECT_NEAR(records[0].extras.at("goal_d_a"), -1, 1e-9);
}

TEST(physical_solution, MapCoordinatesCostNoDigits) {
  // From the sine series.
  expect_reached(prescribe("all", "u", "0") + Settings{"Dimension=2", "Mesh/Lower corner=4e5, 6e6",
                                                       "Mesh/Upper corner=400001, 6000001",
                                                       "Mesh/Subdivisions=3, 7",
                                                       "Equation/Source=1", "Goal/Type=integral",
                                                       "Adaptivity/Error bound=guaranteed"},
                 0.0351442537387884, 1e-11);
}

} // namespace
