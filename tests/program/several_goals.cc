#include "support/program.h"

#include <regex>

namespace {

class several_goals : public ProgramTest {
protected:
  const std::string plate = shipped("goals/several.prm") + " --set Output/Graphics=none";
};

TEST_F(several_goals, HaveTheirColumnsAndClosingLines) {
  const Result result = dpgstar(plate + " --set Goal/Type=integral --output out");
  EXPECT_EQ(result.status, 0) << result.errors;
  const std::string answer = R"( = [\d.e+-]+ ± [\d.e+-]+\n)";
  EXPECT_TRUE(std::regex_search(result.out, std::regex("reached every tolerance.\ngoal" + answer +
                                                       "average" + answer + "energy" + answer +
                                                       "centre" + answer + "ratio" + answer + "$")))
      << result.out;
  EXPECT_TRUE(contains(read("out/history.csv"),
                       ",seconds,goal_bound,goal_average,goal_average_bound,goal_energy,"));
  EXPECT_EQ(occurrences(read("out/report.html"), "<p class='answer'>"), 5);
  EXPECT_TRUE(contains(read("out/report.html"), "ratio against dofs"));
  EXPECT_EQ(dpgstar("--check out/parameters.prm").errors, "");
}

TEST_F(several_goals, ResumeAsAnUnbrokenRun) {
  ASSERT_EQ(dpgstar(plate + " --output whole").status, 0);
  const Result first = dpgstar(plate + " --set Adaptivity/Cycles=3 --set 'Goals/centre/Relative "
                                       "tolerance=1e-8' --output parts");
  EXPECT_EQ(first.status, 3);
  EXPECT_TRUE(contains(first.errors, "Relative tolerance = 1e-08 for centre")) << first.errors;
  ASSERT_EQ(dpgstar(plate + " --resume --output parts").status, 0);
  std::vector<Row> whole = read_csv(directory / "whole/history.csv");
  std::vector<Row> parts = read_csv(directory / "parts/history.csv");
  for (std::vector<Row> *rows : {&whole, &parts})
    for (Row &row : *rows)
      row.erase("seconds");
  EXPECT_EQ(parts, whole);

  const std::string again = plate + " --resume --output parts --set ";
  EXPECT_EQ(dpgstar(again + "'Goals/energy/Relative tolerance=1e-8'", 2).status, 0);
  EXPECT_TRUE(contains(dpgstar(again + "Goals/energy/Expression=u").errors, "another problem"));
}

TEST_F(several_goals, OneThatIsZeroDoesNotStopTheOthers) {
  const Result result =
      dpgstar(plate + " --set Goals/tilt/Type=integral --set 'Goals/tilt/Weight=x - 0.5'");
  EXPECT_EQ(result.status, 3);
  EXPECT_TRUE(contains(result.errors, "did not reach Relative tolerance = 1e-06 for tilt: "))
      << result.errors;
}

} // namespace
