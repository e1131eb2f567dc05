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

} // namespace
