#include "support/program.h"

#include <cmath>

namespace {

/// A file with only a problem, a goal and a relative tolerance.
class requests : public ProgramTest {
protected:
  requests() {
    write("plate.prm", torsion_of_square + R"(
subsection Adaptivity
  set Relative tolerance = 1e-4
end
)");
  }

  /// The torsion constant of the unit square over 4, from Saint-Venant's series.
  static constexpr double exact = 0.0351442537388;

  void expect_reached(const std::string &output, double tolerance) const {
    const Row last = read_csv(directory / output / "history.csv").back();
    EXPECT_LE(std::abs(number(last, "goal") - exact), number(last, "goal_bound"));
    EXPECT_LE(number(last, "goal_bound"), tolerance * exact);
  }
};

TEST_F(requests, TheChosenStrategyIsRecordedAndRepeats) {
  const Result result = dpgstar("plate.prm --output first");
  ASSERT_EQ(result.status, 0) << result.errors;
  EXPECT_TRUE(contains(result.out, "reached Relative tolerance = 0.0001"));
  EXPECT_TRUE(contains(result.out, "The ± is estimated."));
  expect_reached("first", 1e-4);
  const std::string recorded = read("first/parameters.prm");
  for (const char *choice : {"= estimate\n", "= hp\n", "= bulk\n"})
    EXPECT_TRUE(contains(recorded, choice)) << choice;

  ASSERT_EQ(dpgstar("first/parameters.prm --output second", 2).status, 0);
  EXPECT_EQ(read_csv(directory / "second/history.csv").back().at("dofs"),
            read_csv(directory / "first/history.csv").back().at("dofs"));
}

TEST_F(requests, TheUsersEntriesStandAndUniformMarkingGetsAWarning) {
  const Result result = dpgstar("plate.prm --output out --set Adaptivity/Marking=uniform");
  EXPECT_EQ(result.status, 0);
  EXPECT_TRUE(contains(result.errors, "uniform marking is a slow way")) << result.errors;
  EXPECT_TRUE(contains(read("out/parameters.prm"), "= uniform\n"));
  expect_reached("out", 1e-4);
}

TEST_F(requests, ATighterOneResumesToTheMeshOfAnUnbrokenRun) {
  const std::string tighter = "plate.prm --set 'Adaptivity/Relative tolerance=1e-8' --output ";
  ASSERT_EQ(dpgstar("plate.prm --output out").status, 0);
  const Result result = dpgstar(tighter + "out --resume", 2);
  EXPECT_TRUE(contains(result.out, "resumed after cycle")) << result.errors;
  expect_reached("out", 1e-8);
  ASSERT_EQ(dpgstar(tighter + "whole").status, 0);
  EXPECT_EQ(read_csv(directory / "out/history.csv").back().at("dofs"),
            read_csv(directory / "whole/history.csv").back().at("dofs"));
}

TEST_F(requests, ItMayGiveWayToAnAbsoluteOneOnResuming) {
  ASSERT_EQ(dpgstar("plate.prm --output out").status, 0);
  const std::string resume = "plate.prm --output out --resume --set ";
  const Result result = dpgstar(resume + "'Adaptivity/Relative tolerance=1e-6' --set "
                                         "Adaptivity/Tolerance=1e-9");
  EXPECT_TRUE(contains(result.out, "resumed after cycle")) << result.errors;
  expect_reached("out", 1e-6);
  // The second is the entry's default, but not what was chosen.
  for (const char *change : {"Adaptivity/Theta=0.3", "Discretization/Order=2"})
    EXPECT_TRUE(contains(dpgstar(resume + change).errors, "another problem")) << change;
}

TEST_F(requests, AMarkingWeightThatTheChosenRuleIgnoresGetsAWarning) {
  const Result result = dpgstar("plate.prm --check --set 'Goal/Marking weight=x'");
  EXPECT_TRUE(contains(result.errors, "Marking weight") && contains(result.errors, "no run uses"))
      << result.errors;
}

TEST_F(requests, ACoefficientMayVanishAtTheCentreOfACoarseCell) {
  for (const std::string cells : {"9, 9", "11, 11"}) {
    const Result result = dpgstar(
        "plate.prm --set 'Adaptivity/Relative tolerance=0' --set Adaptivity/Cycles=1 --set "
        "'Mesh/Initial refinements=1' --set 'Mesh/Subdivisions=" +
        cells +
        "' --set 'Equation/Coefficients/Diffusion=max(0, abs(x-0.5) + abs(y-0.5) - 1e-12)'");
    EXPECT_EQ(result.status, 0) << result.errors;
  }
}

TEST_F(requests, OneMayBeAddedToAFinishedRunOfFormat1) {
  std::filesystem::copy(source_path("tests/data/checkpoints/version-1"), directory / "old",
                        std::filesystem::copy_options::recursive);
  const Result result =
      dpgstar("old/study.prm --output old --resume --set 'Adaptivity/Relative tolerance=1e-4' "
              "--set Adaptivity/Cycles=40");
  EXPECT_EQ(result.status, 0) << result.errors;
  EXPECT_TRUE(contains(result.out, "resumed after cycle 3")) << result.out;
  // The integral of the L-shape's torsion function.
  const Row last = read_csv(directory / "old/history.csv").back();
  EXPECT_LE(std::abs(number(last, "goal") - 0.2140758), number(last, "goal_bound"));
}

TEST_F(requests, AGuaranteedOneSaysSoAndResumes) {
  const std::string request = "plate.prm --set 'Adaptivity/Error bound=guaranteed' --output out";
  ASSERT_EQ(dpgstar(request).status, 0);
  const Result result =
      dpgstar(request + " --resume --set 'Adaptivity/Relative tolerance=1e-7'", 2);
  EXPECT_TRUE(contains(result.out, "resumed after") && contains(result.out, "proved ±"))
      << result.out;
  EXPECT_TRUE(contains(read("out/report.html"), "The ± is guaranteed"));
  expect_reached("out", 1e-7);
  for (const Row &row : read_csv(directory / "out/history.csv"))
    EXPECT_TRUE(number(row, "goal_lower") < exact && exact < number(row, "goal_upper"));
}

TEST_F(requests, AFinishedRunOfFormat1KeepsItsAnswer) {
  std::filesystem::copy(source_path("tests/data/finished-run"), directory / "old",
                        std::filesystem::copy_options::recursive);
  const std::vector<Row> before = read_csv(directory / "old/history.csv");
  const Result result = dpgstar("old/study.prm --output old --resume");
  EXPECT_EQ(result.status, 0) << result.errors;
  const std::vector<Row> after = read_csv(directory / "old/history.csv");
  ASSERT_EQ(after.size(), before.size());
  EXPECT_EQ(after.back().at("goal"), before.back().at("goal"));
  expect_reached("old", 1e-4 / exact);
}

TEST_F(requests, AGoalThatDoesNotExistEndsWithStatus3AndNoBar) {
  const Result result =
      dpgstar("plate.prm --set Mesh/Geometry=l-shape --set Goal/Type=point --set 'Goal/Point=0, 0' "
              "--set Goal/Variable=sigma --set 'Goal/Weight=1; 0'");
  EXPECT_EQ(result.status, 3);
  EXPECT_TRUE(contains(result.errors, "seems not to exist") && contains(result.errors, "(0, 0)"))
      << result.errors;
  EXPECT_FALSE(contains(result.out.substr(result.out.rfind("goal = ")), "±")) << result.out;
}

TEST_F(requests, WhatCannotGiveABarRefusesTheEntryByName) {
  for (const char *setting :
       {"Goal/Type=none", "'Discretization/Method=ll*'", "'Discretization/Method=dpg*'"}) {
    const Result result = dpgstar(std::string("plate.prm --set ") + setting);
    EXPECT_EQ(result.status, 2);
    EXPECT_TRUE(contains(result.errors, "Relative tolerance")) << result.errors;
  }
}

} // namespace
