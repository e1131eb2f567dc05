#include "base/progress.h"

#include "base/phase_times.h"
#include "output/progress_display.h"

#include <gtest/gtest.h>

#include <cmath>
#include <sstream>

using namespace dpgstar;

namespace {

TEST(progress, ThePhasesComeFromTheTimesAndTheCountsFromTheLoops) {
  PhaseTimes times;
  times.measure("estimate", [] {
    report_progress(1, 4);
    EXPECT_EQ(progress_text(), "estimate, 25%");
    // As in a solver that keeps its times to itself.
    PhaseTimes untimed;
    untimed.measure("solve", [] {
      EXPECT_EQ(progress_text(), "estimate > solve");
      report_progress(12, 0);
      report_progress(1, 2);
      EXPECT_EQ(progress_text(), "estimate > solve, step 12, 50%");
      report_progress(2, 2);
      EXPECT_EQ(progress_text(), "estimate > solve, step 12");
    });
    EXPECT_EQ(progress_text(), "estimate");
  });
  EXPECT_THROW(times.measure("solve", [] { throw std::runtime_error(""); }), std::runtime_error);
  EXPECT_EQ(progress_text(), "");
}

TEST(progress, QuickWorkPrintsNothing) {
  std::stringbuf screen;
  ProgressLine line(screen, {5, 0});
  for (int second = 0; second < 100; second += 4) {
    line.announce("A cycle.", false);
    line.show("solve", second + 3.9);
    line.make_way('\n', second + 4);
  }
  line.show("report", 105);
  EXPECT_EQ(screen.str(), "  [5 s] report\n");
}

TEST(progress, ALogGetsTheForecastAndThenEverRarerLines) {
  std::stringbuf screen;
  ProgressLine line(screen, {5, 0});
  line.announce("A cycle.", false);
  for (int second = 0; second <= 200; ++second)
    line.show("a", second);
  EXPECT_EQ(screen.str(), "A cycle.\n  [5 s] a\n  [10 s] a\n  [20 s] a\n  [40 s] a\n  [80 s] a\n"
                          "  [140 s] a\n  [200 s] a\n");
}

TEST(progress, ALongCycleIsAnnouncedAtOnce) {
  std::stringbuf screen;
  ProgressLine(screen, {5, 0}).announce("A cycle.", true);
  EXPECT_EQ(screen.str(), "A cycle.\n");
}

TEST(progress, ATerminalsLineStaysInPlaceAndWithinItsWidth) {
  std::stringbuf screen;
  ProgressLine line(screen, {1, 16});
  line.show("factorization", 1);
  line.show("solve", 2);
  line.make_way('7', 3);
  // Another's line has not ended.
  line.show("solve", 9);
  EXPECT_EQ(screen.str(), "\r  [1 s] factori\r  [2 s] solve  \r               \r");
}

TEST(progress, TheDisplayPassesOtherOutputOnAndGivesTheStreamsBack) {
  std::ostringstream screen;
  std::ostringstream errors;
  {
    ProgressDisplay display(screen, errors, {HUGE_VAL, 80});
    screen << "row " << 1 << std::endl;
    errors << "warning\n";
    display.announce("A cycle.", true);
  }
  screen << "end";
  EXPECT_EQ(screen.str(), "row 1\nA cycle.\nend");
  EXPECT_EQ(errors.str(), "warning\n");
}

} // namespace
