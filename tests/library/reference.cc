// tests/data/README.md says where the values come from.

#include "support/runs.h"

#include <gtest/gtest.h>

namespace {

using Series = std::map<Settings, std::vector<Row>>;

void expect_row(const dpgstar::CycleRecord &record, const Row &row, double tolerance) {
  SCOPED_TRACE("cycle " + row.at("cycle"));
  for (const auto &[name, value] : record.columns({"u", "sigma"}))
    if (row.count(name) > 0 && !row.at(name).empty()) {
      const bool is_count = name == "cycle" || name == "cells" || name == "dofs";
      EXPECT_NEAR(value.value_or(-1), number(row, name),
                  is_count ? 0 : tolerance * std::abs(number(row, name)))
          << name;
    }
}

TEST(reference, Sine) {
  Series series;
  for (const Row &row : read_csv(source_path("tests/data/sine.csv")))
    series[sine_problem(std::stoi(row.at("dimension"))) +
           Settings{"Discretization/Order=" + row.at("order"),
                    "Discretization/Enrichment=" + row.at("enrichment"),
                    "Discretization/Test norm=" + row.at("test_norm")}]
        .push_back(row);
  ASSERT_EQ(series.size(), 8);
  for (const auto &[settings, rows] : series) {
    SCOPED_TRACE(testing::PrintToString(settings));
    const Records records =
        run(settings + Settings{"Adaptivity/Cycles=" + rows.back().at("cycle")});
    ASSERT_EQ(records.size(), rows.size());
    // The first two cycles depend on the quadrature.
    for (std::size_t cycle = 0; cycle < rows.size(); ++cycle)
      expect_row(records[cycle], rows[cycle], cycle < 2 ? 0.2 : 1e-4);
  }
}

TEST(reference, Bar) {
  Series series;
  for (const Row &row : read_csv(source_path("tests/data/bar.csv")))

    series[{"Adaptivity/Marking=" + row.at("marking"),
            "Adaptivity/Dual indicator=" +
                (row.at("marking") == "smr" ? "explicit" : row.at("dual_indicator"))}]
        .push_back(row);
  ASSERT_EQ(series.size(), 5);
  for (const auto &[settings, rows] : series) {
    SCOPED_TRACE(testing::PrintToString(settings));
    const Records records = run(settings + Settings{"Adaptivity/Cycles=" + rows.back().at("cycle"),
                                                    "Adaptivity/Maximum dofs=1e6"},
                                bar);
    ASSERT_EQ(records.size(), rows.size());
    const double exact = 2092937.0 / 884736000;
    for (std::size_t cycle = 0; cycle < rows.size(); ++cycle) {
      expect_row(records[cycle], rows[cycle], 1e-6);
      EXPECT_NEAR(*records[cycle].goal + *records[cycle].goal_error, exact, 1e-13 * exact);
    }
  }
}

} // namespace
