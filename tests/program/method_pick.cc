#include "support/program.h"

namespace {

/// Which method a Relative tolerance picks.
class method_pick : public ProgramTest {
protected:
  std::string method_in(const std::string &output) const {
    const std::string text = read(output + "/parameters.prm");
    const std::size_t start = text.find("= ", text.find("set Method")) + 2;
    return text.substr(start, text.find('\n', start) - start);
  }

  /// From the note of a run that memory ends before it has begun.
  std::string pick_for(const std::string &arguments) const {
    const Result result = dpgstar(arguments + " --set 'Solver/Memory limit=1e-6'");
    const std::size_t start = result.out.find("Note: Method = ");
    return start == std::string::npos
               ? "none"
               : result.out.substr(start, result.out.find('\n', start) - start);
  }

  const std::string part = shipped("parts/nozzle.prm");
  const std::string plate = shipped("poisson/checkerboard.prm");
};

TEST_F(method_pick, APartGetsGalerkinsMethodWhichIsRecorded) {
  const Result result =
      dpgstar(part + " --output first --set 'Adaptivity/Relative tolerance=1e-2'");
  ASSERT_EQ(result.status, 0) << result.errors;
  EXPECT_PRED2(contains, result.out, "Method = galerkin is picked, since it is predicted to take");
  EXPECT_EQ(method_in("first"), "galerkin");
  const std::vector<Row> rows = read_csv(directory / "first/history.csv");
  ASSERT_EQ(rows.size(), 1);
  EXPECT_LE(std::abs(number(rows[0], "goal_error")), number(rows[0], "goal_bound"));

  const Result again = dpgstar("first/parameters.prm --output second");
  EXPECT_FALSE(contains(again.out, "is picked"));
  EXPECT_EQ(read_csv(directory / "second/history.csv")[0].at("goal"), rows[0].at("goal"));
}

TEST_F(method_pick, DpgStaysWhereItIsAskedForOrNotClearlySlower) {
  EXPECT_EQ(pick_for(part + " --set Discretization/Method=dpg"), "none");
  EXPECT_PRED2(contains, pick_for(plate),
               "dpg is picked, since galerkin would not be clearly faster");
  EXPECT_PRED2(contains, pick_for(part + " --set Discretization/Enrichment=2"),
               "it has no Discretization/Enrichment");
  EXPECT_PRED2(contains, pick_for(part + " --set Solver/Type=qr"), "it lacks the QR solver");
  EXPECT_PRED2(contains, pick_for(part + " --set 'Equation/Coefficients/Advection=1; 0; 0'"),
               "it is not for this problem");
  EXPECT_PRED2(contains, pick_for(part + " --set Equation/Coefficients/Reaction=-1"),
               "may not be positive");
  // Its linearization is symmetric only where the law is level.
  EXPECT_PRED2(
      contains,
      pick_for(
          "/dev/null --set Dimension=2 --set Mesh/Subdivisions=40,40 --set "
          "'Mesh/Displacement=0.1*x*y; 0' "
          "--set Equation/Name=general --set 'Equation/Unknowns/u/Flux=max(1, u - 8)*u_x; u_y' "
          "--set 'Boundary conditions/all/Value=x' --set Goal/Type=integral --set "
          "Adaptivity/Cycles=0 "
          "--set 'Adaptivity/Relative tolerance=1e-2' --set Discretization/Order=1"),
      "may not be positive");
}

TEST_F(method_pick, AStoredStudyResumesByItsOwnMethod) {
  ASSERT_EQ(
      dpgstar(plate +
              " --output whole --set Discretization/Method=galerkin --set Adaptivity/Cycles=4")
          .status,
      3);
  ASSERT_EQ(
      dpgstar(plate +
              " --output parts --set Discretization/Method=galerkin --set Adaptivity/Cycles=2")
          .status,
      3);
  const Result resumed = dpgstar(plate + " --output parts --resume --set Adaptivity/Cycles=4", 2);
  ASSERT_EQ(resumed.status, 3) << resumed.errors;
  EXPECT_PRED2(contains, resumed.out, "goes on with its Method = galerkin");
  EXPECT_EQ(method_in("parts"), "galerkin");
  const Row expected = read_csv(directory / "whole/history.csv").back();
  const Row found = read_csv(directory / "parts/history.csv").back();
  EXPECT_EQ(found.at("dofs"), expected.at("dofs"));
  EXPECT_NEAR(number(found, "goal"), number(expected, "goal"), 1e-10);

  // And one by DPG does so, though its file would now pick the other.
  const std::string cube =
      shipped("hp/extruded-l-shape.prm") + " --output cube --set Adaptivity/Cycles=";
  EXPECT_PRED2(contains, pick_for(cube + "0"), "galerkin is picked");
  ASSERT_EQ(dpgstar(cube + "0 --set Discretization/Method=dpg").status, 3);
  EXPECT_PRED2(contains, dpgstar(cube + "1 --resume").out, "goes on with its Method = dpg");
  EXPECT_EQ(method_in("cube"), "dpg");
}

} // namespace
