#include "support/program.h"

#include <regex>

namespace {

/// What a run tells while it works, and how it ends when memory is short.
class long_runs : public ProgramTest {
protected:
  /// No mesh that fits reaches its tolerance.
  long_runs() {
    write("box.prm", torsion_of_square + R"(
subsection Discretization
  set Order = 1
end
subsection Adaptivity
  set Marking = uniform
  set Refinement = h
  set Relative tolerance = 1e-9
end
)");
  }

  /// As at Maximum dofs. Returns the number of cycles.
  std::size_t expect_answer(const Result &result, const std::string &output) const {
    EXPECT_EQ(result.status, 3) << result.errors;
    EXPECT_TRUE(contains(result.errors, "end of its memory (Solver/Memory limit")) << result.errors;
    EXPECT_TRUE(std::regex_search(result.out, std::regex("\ngoal = [^\n]* ± [^\n]*\n$")))
        << result.out;
    EXPECT_TRUE(contains(read(output + "/report.html"), "end of its memory"));
    const std::size_t n_cycles = read_csv(directory / output / "history.csv").size();
    EXPECT_TRUE(exists(output + "/default/solution-0" + std::to_string(n_cycles - 1) + ".pvtu"));
    return n_cycles;
  }
};

TEST_F(long_runs, EachCycleIsForecastOnceUnlessTheRunIsQuiet) {
  const std::string study = "box.prm --set Adaptivity/Cycles=3 --set Discretization/Order=3 "
                            "--set 'Mesh/Initial refinements=3' ";
  const Result result = dpgstar(study + "--output out --progress-after 0", 2);
  EXPECT_EQ(occurrences(result.out, " dofs, and needs about "), 4) << result.out;
  EXPECT_FALSE(contains(result.out, "\r"));
  std::smatch forecast;
  ASSERT_TRUE(std::regex_search(result.out, forecast, std::regex("Cycle 3 has about (\\d+),000 ")));
  EXPECT_NEAR(1000 * std::stod(forecast[1]) /
                  number(read_csv(directory / "out/history.csv").back(), "dofs"),
              1, 0.05);

  EXPECT_EQ(dpgstar(study + "--progress-after 0 --quiet").out, "");
  EXPECT_FALSE(contains(dpgstar(study + "--progress-after 1e4").out, "needs about"));
  EXPECT_EQ(dpgstar(study + "--progress-after=-1").status, 2);
}

TEST_F(long_runs, ARelativeToleranceLiftsTheLimitOnTheDofs) {
  const std::string study = "box.prm --set Adaptivity/Cycles=0 --output ";
  const auto limit = [&](const std::string &output) {
    const std::string text = read(output + "/parameters.prm");
    std::smatch found;
    return std::regex_search(text, found, std::regex("Maximum dofs *= (.*)")) ? found.str(1) : "";
  };
  dpgstar(study + "chosen");
  EXPECT_EQ(limit("chosen"), "2e9");
  dpgstar(study + "given --set 'Adaptivity/Maximum dofs=1e6'");
  EXPECT_EQ(limit("given"), "1e6");
  EXPECT_EQ(dpgstar(study + "given --resume").status, 3);
}

TEST_F(long_runs, ACycleThatWillNotFitEndsTheRunWithItsAnswerAndMoreMemoryResumesIt) {
  const std::string study = "box.prm --output out --set Solver/Type=cg ";
  const std::string small = "--set 'Solver/Memory limit=0.12'";
  const Result result = dpgstar(study + small, 2);
  const std::size_t n_cycles = expect_answer(result, "out");
  EXPECT_TRUE(contains(result.errors, "cycle " + std::to_string(n_cycles) + " needs about"));
  EXPECT_FALSE(contains(result.out, "solved again"));

  EXPECT_EQ(expect_answer(dpgstar(study + "--resume " + small, 2), "out"), n_cycles);
  dpgstar(study + "--resume --set Adaptivity/Cycles=" + std::to_string(n_cycles));
  EXPECT_EQ(read_csv(directory / "out/history.csv").size(), n_cycles + 1);
}

TEST_F(long_runs, ASolverThatRunsOutOfMemoryLeavesTheLastAnswer) {
  for (const int ranks : {1, 2}) {
    const std::string output = "on-" + std::to_string(ranks);
    const Result result = dpgstar(
        "box.prm --set Solver/Type=qr --set 'Solver/Memory limit=0.12' --output " + output, ranks);
    expect_answer(result, output);
    EXPECT_TRUE(contains(result.errors, "the factorization on one rank needs")) << result.errors;
    EXPECT_TRUE(contains(result.out, "is solved again for its graphics"));
  }
}

TEST_F(long_runs, UlimitCountsAndTheAdviceSuitsTheFirstCycle) {
  for (const std::string kind : {"-v", "-d"}) {
    // About 4 GB by the forecast. A Memory limit does not lift the system's.
    const Result result =
        shell("ulimit " + kind + " 3000000; timeout 600 '" DPGSTAR_PROGRAM "' box.prm --set " +
              "'Mesh/Initial refinements=10' --set 'Solver/Memory limit=100'");
    EXPECT_EQ(result.status, 1);
    EXPECT_TRUE(contains(result.errors, "cycle 0 needs about")) << result.errors;
    EXPECT_TRUE(contains(result.errors, "Lower Mesh/Initial refinements, take a coarser mesh"));
    EXPECT_FALSE(contains(result.errors, "Maximum dofs"));
  }
}

} // namespace
