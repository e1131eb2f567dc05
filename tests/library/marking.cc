#include "output/comparison.h"
#include "support/runs.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>

namespace {

using namespace dpgstar;

/// Deals the scores out to the ranks, selects, and returns how many are marked in all.
double count_marked(const std::vector<double> &all, double fraction, decltype(select_bulk) select) {
  std::vector<double> mine;
  for (std::size_t i = rank_of(MPI_COMM_WORLD); i < all.size(); i += size_of(MPI_COMM_WORLD))
    mine.push_back(all[i]);
  const std::vector<bool> marked = select(
      DenseVector::Map(mine.data(), static_cast<Index>(mine.size())), fraction, MPI_COMM_WORLD);
  return global_sum(static_cast<double>(std::count(marked.begin(), marked.end(), true)),
                    MPI_COMM_WORLD);
}

TEST(marking, GreedyTreatsTiesAlikeOnAnyRanks) {
  EXPECT_EQ(count_marked({4, 2 + 1e-13, 2 - 1e-13, 1.99, 0}, 0.5, select_greedy), 3);
  EXPECT_EQ(count_marked({1, 1 - 1e-13}, 1, select_greedy), 2);
}

TEST(marking, BulkMarksTheFewestOnAnyRanks) {
  std::mt19937 random(5);
  for (int trial = 1; trial < 40; ++trial) {
    std::vector<double> scores(trial);
    for (double &score : scores)
      score = std::lognormal_distribution(0.0, 3.0)(random);
    const double fraction = std::uniform_real_distribution(0.05, 0.99)(random);
    std::vector<double> sums = scores;
    std::sort(sums.rbegin(), sums.rend());
    std::partial_sum(sums.begin(), sums.end(), sums.begin());
    EXPECT_EQ(count_marked(scores, fraction, select_bulk),
              1 + std::lower_bound(sums.begin(), sums.end(), fraction * sums.back()) -
                  sums.begin());
  }
  EXPECT_EQ(count_marked({1, 1 + 1e-13, 1 - 1e-13, 0.1}, 0.2, select_bulk), 3);
  EXPECT_EQ(count_marked({0, 0, 0}, 0.5, select_bulk), 3);
}

TEST(marking, TheComparisonIsNotFooledByAChangeOfSign) {
  const auto history_of = [](const std::string &marking, const std::vector<double> &errors) {
    RunHistory run{marking, "", marking, std::vector<CycleRecord>(errors.size()), ""};
    for (std::size_t i = 0; i < errors.size(); ++i) {
      run.cycles[i].dofs = std::pow(10, 2 + i);
      run.cycles[i].goal_error = errors[i];
    }
    return run;
  };
  const std::vector<Comparison> rows = compare_with_smr(
      {{}, {history_of("smr", {1, 0.5, 0.25}), history_of("gmr1", {1, -0.01, 1e-12, 1e-13})}});
  ASSERT_EQ(rows.size(), 1);
  EXPECT_EQ(rows[0].dofs, 1e4);
  EXPECT_NEAR(rows[0].baseline_error / rows[0].error, 50, 1e-9);
}

double count_near(const Settings &settings, const std::string &near, int refinements) {
  const RunSetup setup(
      parameters_of(settings + Settings{"Dimension=2", "Boundary conditions/walls/Value=0",
                                        "Adaptivity/Marking=smr", "Adaptivity/Also near=" + near}));
  const Mesh<2> mesh(setup.problem.mesh, refinements, 2, MPI_COMM_WORLD);
  std::vector<bool> flags;
  setup.also_near.flag(setup.problem.mesh, mesh.cells(), flags);
  return global_sum(static_cast<double>(std::count(flags.begin(), flags.end(), true)),
                    MPI_COMM_WORLD);
}

TEST(marking, AlsoNearFlagsTheCellsWithinADistanceOnAnyRanks) {
  EXPECT_EQ(count_near({}, "none", 3), 0);
  EXPECT_EQ(count_near({}, "xmin: 0", 3), 8);
  EXPECT_EQ(count_near({}, "xmin: 0.24", 3), 16);
  EXPECT_EQ(count_near({}, "xmin: 0.26; ymax: 0", 3), 24 + 5);
  // Rings of the width 1/8 around the unit circle, with 24 cells each.
  const Settings ring{"Mesh/Lower corner=1, 0", "Mesh/Upper corner=2, pi/2",
                      "Mesh/Subdivisions=1, 3", "Mesh/Displacement=x*cos(y) - x; x*sin(y) - y",
                      "Mesh/Circles=xmin: 0, 0; xmax: 0, 0"};
  EXPECT_EQ(count_near(ring, "xmin: 0.249", 3), 2 * 24);
  EXPECT_EQ(count_near(ring, "xmin: 0.251", 3), 3 * 24);
  // Of the 12 by 12 cells around the hole's 4 by 4, those beside it and at its corners, and the
  // next ring without its corners.
  EXPECT_EQ(
      count_near({"Mesh/Subdivisions=3, 3", "Mesh/Hole=max(abs(x - 0.5), abs(y - 0.5)) < 0.1"},
                 "hole: 0.1", 2),
      20 + 24);
}

TEST(marking, AlsoNearRefinesThoseCellsToo) {
  const Settings common =
      sine_problem(2) + Settings{"Mesh/Subdivisions=5, 5", "Adaptivity/Marking=smr",
                                 "Adaptivity/Theta=1", "Adaptivity/Cycles=1"};
  // The source peaks in the middle cell.
  const Settings peak{"Equation/Exact solution=",
                      "Equation/Source=exp(-200*((x - 0.5)^2 + (y - 0.5)^2))"};
  EXPECT_EQ(run(common + peak)[1].cells, 25 + 3);
  EXPECT_EQ(run(common + peak + Settings{"Adaptivity/Also near=ymin: 0"})[1].cells, 25 + 3 * 6);
  for (const auto &[near, fault] :
       {std::pair("ymin", "a boundary and a distance"), std::pair("ymin: -1", "negative"),
        std::pair("floor: 0", "floor")})
    EXPECT_PRED2(contains, refusal([&, near = near] {
                   run(common + Settings{std::string("Adaptivity/Also near=") + near});
                 }),
                 fault);
}

} // namespace
