#include "support/runs.h"

#include <gtest/gtest.h>

namespace {

using namespace dpgstar;

double goal_error(const CycleRecord &record) {
  return std::abs(*record.goal_error);
}

TEST(curved, OptimalRatesOnTheDisc) {
  for (int order = 1; order <= 4; ++order) {
    const Records records =
        run({"Discretization/Order=" + std::to_string(order),
             order < 4 ? "Adaptivity/Cycles=3" : "Adaptivity/Cycles=2", "Goal/Exact value=2"},
            "meshes/disc.prm");
    EXPECT_NEAR(last_rate(records, error_u), order, 0.1);
    EXPECT_NEAR(last_rate(records, error_sigma), order, 0.1);
    EXPECT_GT(last_rate(records, goal_error), std::min(2 * order, 5) - 0.3) << order;
  }
  const CycleRecord first =
      run({"Discretization/Order=2", "Adaptivity/Cycles=0"}, "meshes/disc.prm")[0];
  EXPECT_NEAR(*first.goal + *first.goal_error, 2, 1e-12);
}

TEST(curved, OptimalRatesOnTheBall) {
  for (const int order : {2, 3}) {
    const Records records = run({"Discretization/Order=" + std::to_string(order),
                                 order == 2 ? "Adaptivity/Cycles=3" : "Adaptivity/Cycles=2"},
                                "meshes/ball.prm");
    EXPECT_GT(last_rate(records, error_u), order - 0.25);
    EXPECT_GT(last_rate(records, error_sigma), order - 0.25);
    EXPECT_LT(goal_error(records.back()), 1e-4);
  }
}

TEST(curved, SmallAdaptiveRunsOnAnyRanks) {
  // The outward flux at a point of the rim.
  const Settings adaptive{"Discretization/Order=3", "Adaptivity/Marking=gmr1",
                          "Adaptivity/Refinement=hp", "Adaptivity/Cycles=6", "Solver/Type=direct"};
  const Settings point = adaptive + Settings{"Goal/Type=point", "Goal/Variable=sigma",
                                             "Goal/Weight=0.6; 0.8", "Goal/Point=0.6, 0.8"};
  const Records records = run(point, "meshes/disc.prm");
  EXPECT_NEAR(*records.back().goal, -M_PI, 1e-3);
  expect_same(records, run(point, "meshes/disc.prm", MPI_COMM_SELF), 1e-6);
}

TEST(curved, ABoundaryThatIsNamedTwiceIsBentOnce) {
  const Settings coarse{"Discretization/Order=2", "Adaptivity/Cycles=0"};
  expect_same(
      run(coarse + Settings{"Mesh/Circles=sphere: 0, 0, 0; all: 0, 0, 0"}, "meshes/ball.prm"),
      run(coarse, "meshes/ball.prm"), 1e-10);
}

TEST(curved, SecondOrderElementsKeepTheirShape) {
  // sigma = (1, 0, 0), so the goal is the volume. Straight cells would be 0.0098 above it.
  const Settings volume{"Mesh/Geometry=file",
                        "Mesh/File=" + source_path("meshes/block-with-hole.msh").string(),
                        "Mesh/Curved boundaries=as meshed",
                        "Boundary conditions/walls/Value=x",
                        "Equation/Exact solution=x; 1; 0; 0",
                        "Goal/Type=integral",
                        "Goal/Variable=sigma",
                        "Goal/Weight=1; 0; 0",
                        "Discretization/Order=3",
                        "Adaptivity/Cycles=1"};
  for (const CycleRecord &record : run(volume)) {
    EXPECT_NEAR(*record.goal, 1 - M_PI / 32, 1e-4);
    EXPECT_LT(error_sigma(record), 1e-7);
  }
}

TEST(curved, WhatEntersTheBlockLeavesIt) {
  const Settings settings{"Adaptivity/Tolerance=3"};
  const double in = *run(settings, "meshes/block-with-hole.prm").back().goal;
  EXPECT_GT(in, 1000);
  EXPECT_NEAR(*run(settings + Settings{"Goal/Boundaries=cold end"}, "meshes/block-with-hole.prm")
                   .back()
                   .goal,
              -in, 6);
}

} // namespace
