#include <dpgstar/adaptivity/marking.h>

#include <cmath>

namespace dpgstar {
namespace {

/// Scores this close count as equal, or the solver's last digits would decide the mesh.
constexpr double tie = 1e-5;

double largest(const DenseVector &scores, MPI_Comm comm) {
  return global_max(scores.size() == 0 ? 0 : scores.maxCoeff(), comm);
}

std::vector<bool> at_least(const DenseVector &scores, double threshold) {
  std::vector<bool> marked(scores.size());
  for (Index c = 0; c < scores.size(); ++c)
    marked[c] = scores[c] >= threshold * (1 - tie);
  return marked;
}

} // namespace

std::vector<bool> select_greedy(const DenseVector &scores, double fraction, MPI_Comm comm) {
  return at_least(scores, fraction * largest(scores, comm));
}

std::vector<bool> select_bulk(const DenseVector &scores, double fraction, MPI_Comm comm) {
  const auto sum_from = [&](double threshold) {
    return global_sum((scores.array() >= threshold).select(scores, 0).sum(), comm);
  };
  const double wanted = fraction * sum_from(0) * (1 - 1e-12);
  // Bisection on the threshold's logarithm needs only sums, so no rank sees the others' scores.
  const double top = largest(scores, comm);
  double reaches = -200;
  double falls_short = 1;
  while (falls_short - reaches > 1e-3 * tie) {
    const double middle = (reaches + falls_short) / 2;
    (sum_from(top * std::exp(middle)) >= wanted ? reaches : falls_short) = middle;
  }
  return at_least(scores, top * std::exp(reaches));
}

} // namespace dpgstar
