#include "support/program.h"

namespace {

using command_line = ProgramTest;

const std::string bar = shipped("poisson/smr-vs-gmr.prm");

TEST_F(command_line, TheTimesCoverTheSetUpAndSayWhatTheSolverDid) {
  const std::string hard = shipped("poisson/boundary-layer.prm") +
                           " --set Equation/Constants=Pe=1e5 --set 'Mesh/Initial refinements=5'"
                           " --set Adaptivity/Cycles=0";
  const std::string timed = dpgstar(hard + " --timings").out;
  for (const char *piece : {"start-up", "reading and checking", "warm-up", "factorization", "total",
                            "The direct solver took over"})
    EXPECT_TRUE(contains(timed, piece)) << piece << timed;
  EXPECT_FALSE(contains(dpgstar(hard).out, "took over"));
}

TEST_F(command_line, ASettingChangesOneConstantAndKeepsTheOthers) {
  write("box.prm", "subsection Equation\n set Constants = a=1, b=10*a, c={100|200}\nend\n"
                   "subsection Boundary conditions\n subsection walls\n set Value = a + b + c\n"
                   "end\nend\nsubsection Goal\n set Type = integral\nend\n"
                   "subsection Adaptivity\n set Cycles = 0\nend\n");
  for (const auto &[setting, goals] :
       std::vector<std::pair<std::string, std::vector<double>>>{{"a=2", {122, 222}},
                                                                {"c=300", {311}},
                                                                {"d=3, b=d*a", {104, 204}},
                                                                {"c=1, b=c, a=b", {3}}}) {
    ASSERT_EQ(dpgstar("box.prm --set 'Equation/Constants=" + setting + "'").status, 0) << setting;
    const std::vector<Row> rows = read_csv(directory / "output/box/history.csv");
    ASSERT_EQ(rows.size(), goals.size()) << setting;
    for (std::size_t run = 0; run < rows.size(); ++run)
      EXPECT_NEAR(number(rows[run], "goal"), goals[run], 1e-9) << setting;
  }
}

TEST_F(command_line, RunsAStudyThatItsParametersRepeat) {
  const Result result = dpgstar(bar + " --set Adaptivity/Cycles=3 --set Output/Graphics=every", 2);
  ASSERT_EQ(result.status, 0) << result.errors;
  for (const char *piece : {"Run 2 of 2: gmr1", "2.359667182e-03", "rate", "times smaller"})
    EXPECT_TRUE(contains(result.out, piece)) << piece;
  EXPECT_EQ(occurrences(result.out, "Run 1 of 2"), 1);
  EXPECT_FALSE(contains(result.out, "Time by phase"));

  const std::string output = "output/smr-vs-gmr/";
  EXPECT_EQ(
      read(output + "history.csv")
          .rfind("run,cycle,cells,dofs,goal,dual_goal,goal_error,goal_error_estimate,eta,eta_dual,"
                 "error_u,error_sigma,iterations,newton_steps,seconds,goal_bound\nsmr,0,4,289,",
                 0),
      0);
  const std::vector<Row> rows = read_csv(directory / output / "history.csv");
  ASSERT_EQ(rows.size(), 8);
  EXPECT_EQ(rows[0].at("eta_dual"), "");
  EXPECT_EQ(rows[7].at("dofs"), "7897");

  EXPECT_EQ(occurrences(read(output + "gmr1/solution.pvd"), ".pvtu"), 4);
  const std::string record = read(output + "gmr1/solution-03.pvtu");
  for (const char *name : {"u", "sigma", "influence_v", "influence_tau", "eta", "eta_dual", "rank",
                           "solution-03.1.vtu"})
    EXPECT_TRUE(contains(record, "\"" + std::string(name) + "\"")) << name;
  EXPECT_TRUE(
      contains(read(output + "gmr1/solution-03.1.vtu"), "Name=\"sigma\" NumberOfComponents=\"3\""));

  const Result again = dpgstar(output + "parameters.prm --quiet --output again");
  EXPECT_EQ(again.status, 0);
  EXPECT_EQ(again.out, "");
  const std::vector<Row> repeated = read_csv(directory / "again/history.csv");
  ASSERT_EQ(repeated.size(), rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    EXPECT_EQ(repeated[i].at("run"), rows[i].at("run"));
    EXPECT_NEAR(number(repeated[i], "goal"), number(rows[i], "goal"), 1e-10);
  }
}

TEST_F(command_line, RanksWithoutCellsWriteNoPiece) {
  const Result result = dpgstar(bar + " --output out --set Mesh/Subdivisions=1,1,1 --set "
                                      "Adaptivity/Marking=gmr1 --set Adaptivity/Cycles=0",
                                3);
  ASSERT_EQ(result.status, 0) << result.errors;
  const std::string record = read("out/default/solution-00.pvtu");
  EXPECT_EQ(occurrences(record, "<Piece"), 1);
  EXPECT_TRUE(contains(record, "\"influence_v\""));
}

TEST_F(command_line, BadInputGivesOneMessageAndKeepsEarlierResults) {
  ASSERT_EQ(dpgstar(bar + " --output out --set Adaptivity/Cycles=0").status, 0);
  const std::string earlier = read("out/history.csv");
  write("bad.prm", "set Dimension = 2\nsubsection Equation\n  set Sorce = 1\nend\n");
  const std::vector<std::pair<std::string, std::string>> faults{
      {"bad.prm", "bad.prm:3: Equation/Sorce"},
      {"missing.prm", "missing.prm: cannot read the file: No such file"},
      {"", "name a parameter file"},
      {bar + " --ouput x", "--ouput"},
      {bar + " --set Cycles", "--set: cannot read 'Cycles'"},
      // Only the rank that has the last corner meets this one, and only once the run has begun.
      {bar + " --set 'Equation/Source=if(x > 3.95, sqrt(-x), 1)' --set 'Mesh/Initial "
             "refinements=1' --set Adaptivity/Marking=smr",
       "is not finite at the point (3.96"}};
  for (const int ranks : {1, 3})
    for (const auto &[arguments, cause] : faults) {
      const Result result = dpgstar(arguments + " --output out", ranks);
      EXPECT_EQ(result.status, 2) << arguments;
      EXPECT_EQ(occurrences(result.errors, "dpgstar: "), 1) << result.errors;
      EXPECT_TRUE(contains(result.errors, cause)) << result.errors;
      EXPECT_EQ(read("out/history.csv"), earlier);
      EXPECT_FALSE(exists("out/earlier"));
    }
}

TEST_F(command_line, AFailedRunDoesNotStopTheOthers) {
  const Result result = dpgstar(bar + " --output out --set 'Equation/Source={1e300|1}' --set "
                                      "Adaptivity/Marking=smr --set Adaptivity/Cycles=1",
                                2);
  EXPECT_EQ(result.status, 1);
  EXPECT_TRUE(contains(result.errors, "run '1e300'")) << result.errors;
  const std::vector<Row> rows = read_csv(directory / "out/history.csv");
  ASSERT_EQ(rows.size(), 2);
  EXPECT_EQ(rows[0].at("run"), "1");
}

TEST_F(command_line, AnswersWithoutSolving) {
  EXPECT_TRUE(contains(dpgstar("--help").out, "--print-parameters"));
  EXPECT_EQ(dpgstar("--version").out.rfind("dpgstar 0.", 0), 0);
  write("defaults.prm", dpgstar("--print-parameters").out);
  EXPECT_TRUE(contains(dpgstar("--check defaults.prm").out, "is in order: 1 run."));
  EXPECT_FALSE(exists("output"));
}

TEST_F(command_line, LoneRunsShareNoScratchDirectory) {
  // A file blocks the name under which Open MPI would share one, as a run that ends does by chance.
  const Result result =
      shell("mkdir scratch && shared=scratch/ompi.$(uname -n | cut -d. -f1).$(id -u) && touch "
            "$shared && unset OMPI_MCA_orte_tmpdir_base && TMPDIR=$PWD/scratch '" DPGSTAR_PROGRAM
            "' --check " +
            bar + " && rm $shared");
  ASSERT_EQ(result.status, 0) << result.errors;
  EXPECT_TRUE(std::filesystem::is_empty(directory / "scratch"));
}

TEST_F(command_line, EveryShippedFileRuns) {
  for (const auto &file : std::filesystem::recursive_directory_iterator(source_path("parameters")))
    if (file.path().extension() == ".prm") {
      const std::string name = "'" + file.path().string() + "'";
      const Result checked = dpgstar(name + " --check");
      EXPECT_EQ(checked.status, 0) << name << checked.errors;
      // The tables of flows are long, so one row stands for each.
      const std::string content = content_of(file.path());
      const std::string row =
          contains(content, "include tables.inc")
              ? " --set Equation/Constants=Re=1,Wi=0.1,alpha=0.1"
          : contains(content, "include step.inc")
              ? " --set Equation/Constants=Re=1 --set 'Mesh/Initial refinements=0'"
              : "";
      // So are waves in space, of which one solve at the lowest order must do.
      const bool is_wave =
          contains(content, "subsection Matched layer") && !contains(content, "set Dimension = 2");
      const bool is_part = file.path().parent_path().filename() == "parts";
      const Result result = dpgstar(name + row + (is_wave ? " --set Discretization/Order=1" : "") +
                                    " --set Adaptivity/Cycles=" + (is_wave || is_part ? "0" : "1"));
      // Where the orders on one mesh show the rate, there is a ± so soon.
      const bool has_reached =
          contains(result.out, "Stopped: the run reached Relative tolerance") ||
          contains(result.out, "Stopped: the run reached Tolerance");
      const bool has_tolerance =
          contains(content, "set Tolerance") || contains(content, "set Relative tolerance");
      EXPECT_EQ(result.status,
                has_tolerance && contains(content, "subsection Goal") && !has_reached ? 3 : 0)
          << file.path() << result.errors;
      EXPECT_FALSE(contains(result.errors, "Warning")) << result.errors;
      EXPECT_GE(read_csv(directory / "output" / file.path().stem() / "history.csv").size(),
                is_wave || is_part || has_reached ? 1 : 2);
    }
}

} // namespace
