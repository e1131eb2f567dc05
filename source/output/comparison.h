#pragma once

#include "output/history.h"

namespace dpgstar {

/// The goal errors of a goal-oriented run and of SMR, at the same dofs.
struct Comparison {
  std::string run;
  std::string baseline;
  double dofs;
  double error;
  double baseline_error;
};

/// The size of a run's goal error at these dofs. The error changes sign, so a cycle counts with the
/// larger of its own and the one before. Between cycles it is interpolated in the logarithms.
std::optional<double> goal_error_at(const RunHistory &run, double dofs);

/// For each run beside an SMR run of its family: at the powers of ten and at the most dofs that
/// both reach.
std::vector<Comparison> compare_with_smr(const History &history);

/// The same as text, under a row of headers.
std::vector<std::vector<std::string>> comparison_table(const History &history);
inline const char *const comparison_title =
    "Goal error against SMR's at the same dofs (each the larger of two cycles in a row)";

} // namespace dpgstar
