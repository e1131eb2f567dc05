#pragma once

#include <dpgstar/base/parallel.h>
#include <dpgstar/base/registry.h>

namespace dpgstar {

/// The indicators of the owned cells, and their estimators over all ranks.
struct Indicators {
  DenseVector primal;
  /// Empty unless the dual problem was solved.
  DenseVector dual;
  double eta = 0;
  double eta_dual = 0;
  /// legendre_decay, if the choice between h and p needs it.
  DenseVector decay;
};

/// Ranks the cells for refinement.
struct MarkingRule {
  /// A score per owned cell. Without this function, every cell is marked.
  std::function<DenseVector(const Indicators &)> scores;
  bool uses_dual = false;
  /// Greedy selection marks the scores from theta^greedy_power times the largest.
  double greedy_power = 1;
  /// Bulk selection sums score^bulk_power.
  double bulk_power = 1;
};

using MarkingRules = Registry<MarkingRule(const Parameters &)>;

/// The cells whose score is at least `fraction` times the largest on any rank.
std::vector<bool> select_greedy(const DenseVector &scores, double fraction, MPI_Comm comm);

/// The fewest cells whose scores sum to `fraction` of the total, and those that tie with the last.
std::vector<bool> select_bulk(const DenseVector &scores, double fraction, MPI_Comm comm);

} // namespace dpgstar
