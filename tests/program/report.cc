#include "support/program.h"

namespace {

using report = ProgramTest;

TEST_F(report, HoldsTheWholeStudyInOneFile) {
  const Result result = dpgstar(
      shipped("goals/temperature-at-point.prm") + " --output out --set Adaptivity/Cycles=2", 2);
  ASSERT_EQ(result.status, 0) << result.errors;
  const std::string html = read("out/report.html");
  EXPECT_EQ(occurrences(html, "src='data:image/png;base64,iVBORw0KGgo"), 10);
  EXPECT_EQ(occurrences(html, "src="), 10);
  EXPECT_EQ(occurrences(html, "http"), occurrences(html, "xmlns='http://www.w3.org/2000/svg'"));
  for (const char *piece : {"Run: gmr1 ad hoc", "in the plane z = 0.3", "slope", "<td>1103</td>",
                            "set Point = 0.3, 0.3, 0.3", "times smaller"})
    EXPECT_TRUE(contains(html, piece)) << piece;
  for (const std::string plot : {"goal-error-dofs.svg", "goal-error-seconds.svg", "estimators.svg"})
    EXPECT_TRUE(contains(html, read("out/" + plot))) << plot;
  EXPECT_FALSE(contains(read("out/estimators.svg"), "nan"));
}

TEST_F(report, ShowsUsersTextAsText) {
  write("<b>&.prm",
        "set Dimension = 2\nsubsection Equation\nset Source = {x<1|y>0}\nend\nsubsection "
        "Adaptivity\nset Cycles = 1\nend\n"
        "subsection Boundary conditions\nsubsection <script>alert(1)\nset Value = 0\nend\nend\n");
  ASSERT_EQ(dpgstar("'<b>&.prm' --output out").status, 0);
  const std::string html = read("out/report.html");
  for (const char *raw : {"<script", "<b>", "x<1"})
    EXPECT_FALSE(contains(html, raw)) << raw;
  EXPECT_TRUE(contains(html, "x&#60;1"));
}

TEST_F(report, StaysSmallForALargeMesh) {
  ASSERT_EQ(dpgstar(shipped("dpg-star/constant.prm") +
                    " --output out --set Discretization/Order=1 --set Discretization/Method=dpg "
                    "--set Equation/Source=1"
                    " --set Adaptivity/Marking=uniform --set 'Mesh/Initial refinements=8' --set "
                    "Output/Graphics=none")
                .status,
            0);
  EXPECT_LT(read("out/report.html").size(), 300'000);
}

TEST_F(report, ARunEndsWithItsGoalOrSaysWhyNot) {
  const Result reached = dpgstar(shipped("poisson/smr-vs-gmr.prm") +
                                 " --set Adaptivity/Marking=gmr1 --set Adaptivity/Tolerance=1e-6");
  EXPECT_EQ(reached.status, 0);
  EXPECT_TRUE(contains(reached.out, "\ngoal = 0.002365")) << reached.out;
  EXPECT_TRUE(contains(reached.out, "e-07\n"));
  const Result short_of_it =
      dpgstar(shipped("poisson/smr-vs-gmr.prm") +
                  " --set Adaptivity/Tolerance=1e-9 --set 'Adaptivity/Maximum dofs=2000'",
              2);
  EXPECT_EQ(short_of_it.status, 3);
  EXPECT_TRUE(contains(short_of_it.errors,
                       "did not reach Tolerance = 1e-09: it passed Maximum dofs = 2,000"))
      << short_of_it.errors;
}

TEST_F(report, ARunThatWillNotFitStopsWithItsResults) {
  for (const std::string solver : {"cg", "direct"}) {
    const std::string study =
        shipped("poisson/sine.prm") + " --output " + solver +
        " --set Adaptivity/Cycles=9 --set 'Solver/Memory limit=0.2' --set Solver/Type=";
    const Result result = dpgstar(study + solver, 2);
    EXPECT_EQ(result.status, 1);
    EXPECT_TRUE(contains(result.errors, "GB a rank")) << result.errors;
    EXPECT_TRUE(contains(result.errors, "Adaptivity/Maximum dofs"));
    EXPECT_GE(read_csv(directory / solver / "history.csv").size(), 3);
    EXPECT_TRUE(contains(read(solver + "/report.html"), "The run failed"));
  }
}

} // namespace
