// Runs that die, and output directories that are in the way.

#include "support/program.h"

#include <chrono>
#include <random>
#include <set>

namespace {

class faults : public ProgramTest {
protected:
  std::vector<Row> history(const std::string &output) const {
    return read_csv(directory / output / "history.csv");
  }

  /// The same meshes, and the same values to CG's accuracy: round-off can change its path.
  void expect_same_history(const std::string &found, const std::string &expected) const {
    const double tolerance = 1e-6;
    const std::vector<Row> rows = history(found);
    const std::vector<Row> wanted = history(expected);
    ASSERT_EQ(rows.size(), wanted.size());
    for (std::size_t i = 0; i < rows.size(); ++i)
      for (const auto &[name, value] : wanted[i]) {
        if (name == "seconds" || name == "iterations")
          continue;
        // The estimate's own solve is stopped early, so more of its digits depend on the path.
        // So does the step at which it stops, and with that the doubt of CG in the ±.
        const double share = name == "goal_error_estimate" ? 0.02 : name == "goal_bound" ? 0.25 : 0;
        const double slack = share > 0 && !value.empty() ? share * std::abs(std::stod(value)) : 0;
        if (name == "run" || value.empty())
          EXPECT_EQ(rows[i].at(name), value);
        else
          EXPECT_NEAR(number(rows[i], name), std::stod(value),
                      slack + tolerance * std::abs(number(wanted[i],
                                                          contains(name, "goal") ? "goal" : name)))
              << name << " in row " << i;
      }
  }

  /// Starts the program, waits until it has taken hold of its directory and `delay` more, and sends
  /// a signal.
  void interrupt(const std::string &arguments, const std::string &signal, double delay) const {
    shell("rm -f log; '" DPGSTAR_PROGRAM "' " + arguments +
          " >log & for i in $(seq 3000); do grep -qs '^Run 1' log && break; sleep 0.01; done; "
          "sleep " +
          std::to_string(delay) + "; kill -" + signal + " $!; wait $!");
  }
};

const std::string bar = shipped("poisson/smr-vs-gmr.prm");
const std::string corner = shipped("hp/l-shape-goal.prm");

TEST_F(faults, AStudyKilledTwentyTimesGivesTheHistoryOfAnUnbrokenOne) {
  const std::string study = shipped("goals/flux-in-subdomain.prm") +
                            " --set 'Adaptivity/Maximum dofs=15000' --set Output/Graphics=every";
  const auto start = std::chrono::steady_clock::now();
  ASSERT_EQ(dpgstar(study + " --output whole").status, 0);
  // The waits follow the machine's speed, so that the kills fall all over the study.
  const double seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  std::mt19937 random(11);
  std::set<std::size_t> lengths;
  for (int kill = 0; kill < 20; ++kill) {
    interrupt(study + " --output broken --resume", kill % 2 == 0 ? "KILL" : "TERM",
              std::uniform_real_distribution(0.0, seconds / 8)(random));
    lengths.insert(exists("broken/history.csv") ? history("broken").size() : 0);
  }
  EXPECT_GE(lengths.size(), 4);
  ASSERT_EQ(dpgstar(study + " --output broken --resume").status, 0);
  expect_same_history("broken", "whole");
  EXPECT_EQ(shell("cd broken && ls gmr1*/*vtu smr/*vtu && cat smr/*.pvd | grep DataSet").out,
            shell("cd whole && ls gmr1*/*vtu smr/*vtu && cat smr/*.pvd | grep DataSet").out);
  EXPECT_EQ(occurrences(read("broken/report.html"), "<img"), 10);
}

TEST_F(faults, SigtermLeavesWholeFiles) {
  for (const double delay : {0.1, 0.25, 0.4}) {
    interrupt(shipped("poisson/sine.prm") +
                  " --output out --set Output/Graphics=every --set Adaptivity/Cycles=5",
              "TERM", delay);
    EXPECT_EQ(shell("find out -name '*.partial'").out, "");
    EXPECT_EQ(shell("find out -name '*vtu' -exec grep -L '</VTKFile>' {} +").out, "");
  }
}

TEST_F(faults, ResumingOnOtherRanksWithMoreCycles) {
  ASSERT_EQ(dpgstar(corner + " --output whole --set Adaptivity/Cycles=12").status, 0);
  ASSERT_EQ(dpgstar(corner + " --output parts --set Adaptivity/Cycles=0", 3).status, 0);
  ASSERT_EQ(dpgstar(corner + " --output parts --set Adaptivity/Cycles=7 --resume", 2).status, 0);
  const Result result = dpgstar(corner + " --output parts --set Adaptivity/Cycles=12 --resume", 3);
  EXPECT_TRUE(contains(result.out, "resumed after cycle 7")) << result.errors;
  expect_same_history("parts", "whole");
}

TEST_F(faults, ResumingWithATighterTolerance) {
  const std::string study = bar + " --set Adaptivity/Marking=gmr1 --set Adaptivity/Tolerance=";
  ASSERT_EQ(dpgstar(study + "1e-6 --output whole").status, 0);
  ASSERT_EQ(dpgstar(study + "1e-4 --output parts", 2).status, 0);
  ASSERT_LT(history("parts").size(), history("whole").size());
  ASSERT_EQ(dpgstar(study + "1e-6 --output parts --resume").status, 0);
  expect_same_history("parts", "whole");
}

TEST_F(faults, ResumingAFinishedRunWritesTheGraphicsThatItLacks) {
  ASSERT_EQ(
      dpgstar(bar + " --output out --set Adaptivity/Cycles=3 --set Output/Graphics=none").status,
      0);
  const std::string before = read("out/history.csv");
  ASSERT_EQ(dpgstar(bar + " --output out --set Adaptivity/Cycles=3 --resume", 2).status, 0);
  EXPECT_TRUE(exists("out/gmr1/solution-03.pvtu"));
  EXPECT_EQ(read("out/history.csv"), before);
}

TEST_F(faults, ACheckpointOfAnotherProblemIsRefused) {
  const std::string study = bar + " --output out --set Adaptivity/Cycles=1";
  ASSERT_EQ(dpgstar(study).status, 0);
  const std::string before = read("out/history.csv");
  const std::map<std::string, std::string> changes{
      {"Equation/Source=1", "Equation/Source was"},
      {"Discretization/Order=3", "Order was the default, and is now '3'"},
      {"Adaptivity/Marking=smr", "it is of another study"}};
  const std::string resume = study + " --resume --set ";
  for (const auto &[change, cause] : changes) {
    const Result result = dpgstar(resume + change, 2);
    EXPECT_EQ(result.status, 2);
    EXPECT_TRUE(contains(result.errors, cause)) << result.errors;
    EXPECT_EQ(read("out/history.csv"), before);
  }
}

TEST_F(faults, ADamagedCheckpointGivesWayToTheOneBefore) {
  const std::string study = bar + " --set Adaptivity/Marking=gmr1 --set Adaptivity/Cycles=";
  ASSERT_EQ(dpgstar(study + "4 --output whole").status, 0);
  ASSERT_EQ(dpgstar(study + "3 --output out").status, 0);
  std::string bytes = read("out/default/checkpoint.dpgstar");
  bytes[bytes.size() - 100] ^= 1;
  write("out/default/checkpoint.dpgstar", bytes);
  const Result result = dpgstar(study + "4 --output out --resume");
  EXPECT_TRUE(contains(result.out,
                       "is damaged: its checksum is wrong. The run goes on from the one before."))
      << result.out;
  expect_same_history("out", "whole");

  shell("truncate -s 300 out/default/checkpoint*");
  EXPECT_EQ(dpgstar(study + "5 --output out --resume").status, 2);
  expect_same_history("out", "whole");
}

TEST_F(faults, ACheckpointOfEachFormatVersionResumes) {
  for (const auto &stored :
       std::filesystem::directory_iterator(source_path("tests/data/checkpoints"))) {
    const std::string name = stored.path().filename();
    std::filesystem::copy(stored.path(), directory / name,
                          std::filesystem::copy_options::recursive);
    std::string whole = name + "/study.prm --set Adaptivity/Cycles=6 --output whole";
    if (name == "grid-in")
      whole += " --set 'Mesh/Untagged=without a number'";
    ASSERT_EQ(dpgstar(whole).status, 0);
    const std::string resume = name + "/study.prm --set Adaptivity/Cycles=6 --resume --output ";
    const Result result = dpgstar(resume + name, 2);
    EXPECT_TRUE(contains(result.out, "resumed after cycle 3")) << result.out << result.errors;
    expect_same_history(name, "whole");
  }
  EXPECT_TRUE(exists("version-1"));
  EXPECT_TRUE(exists("version-2"));
  EXPECT_TRUE(exists("version-3"));
  EXPECT_TRUE(exists("version-4"));
  EXPECT_TRUE(exists("version-5"));
}

TEST_F(faults, EarlierResultsAndForeignFilesAreKept) {
  write("out/notes.txt", "mine");
  write("out/smr/notes.txt", "mine too");
  ASSERT_EQ(dpgstar(bar + " --output out --set Adaptivity/Cycles=1").status, 0);
  const std::string first = read("out/history.csv");
  EXPECT_TRUE(contains(dpgstar(bar + " --output out --set Adaptivity/Cycles=0").out,
                       "the earlier results have moved to out/earlier/1"));
  EXPECT_EQ(read("out/earlier/1/history.csv"), first);
  EXPECT_TRUE(exists("out/earlier/1/smr/solution-01.pvtu"));
  EXPECT_FALSE(exists("out/smr/solution-01.pvtu"));
  EXPECT_EQ(read("out/notes.txt") + read("out/smr/notes.txt"), "minemine too");

  write("other/report.html", "my own");
  const Result refused = dpgstar(bar + " --output other", 2);
  EXPECT_EQ(refused.status, 2);
  EXPECT_TRUE(contains(refused.errors, "other/report.html: dpgstar did not write this file"));
  EXPECT_EQ(read("other/report.html"), "my own");
}

TEST_F(faults, TwoStudiesCannotShareADirectory) {
  const Result result =
      shell("'" DPGSTAR_PROGRAM "' " + shipped("hp/fichera-goal.prm") +
            " --output out >log & for i in $(seq 3000); do grep -qs '^Run 1' log && break; "
            "sleep 0.01; done; '" DPGSTAR_PROGRAM "' " +
            bar + " --output out; status=$?; kill $!; exit $status");
  EXPECT_EQ(result.status, 2);
  EXPECT_TRUE(contains(result.errors, "another study is writing to this directory"))
      << result.errors;
}

TEST_F(faults, AFullDiskOrABadDirectoryEndsAllRanksWithOneMessage) {
  // The piece of graphics is the second rank's alone.
  for (const std::string file :
       {"history.csv", "smr/checkpoint.dpgstar", "smr/solution-01.1.vtu"}) {
    shell("rm -rf out; mkdir -p out/smr; ln -s /dev/full out/" + file + ".partial");
    const Result result = dpgstar(bar + " --output out --set Adaptivity/Cycles=1", 2);
    EXPECT_EQ(result.status, 1);
    EXPECT_EQ(occurrences("\n" + result.errors, "\ndpgstar: "), 1) << result.errors;
    EXPECT_TRUE(contains(result.errors, file + ": cannot write the file: No space left on device"));
    EXPECT_FALSE(contains(result.out, "Run 2"));
  }
  write("a file", "");
  const Result result = dpgstar(bar + " --output 'a file/out'", 2);
  EXPECT_EQ(result.status, 1);
  EXPECT_EQ(occurrences(result.errors, "dpgstar: a file/out: cannot write to this directory"), 1)
      << result.errors;
}

} // namespace
