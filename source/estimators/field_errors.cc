#include "estimators/field_errors.h"

#include "element/evaluation.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {

std::map<std::string, double>
field_errors(const Discretization &discretization,
             const std::function<Matrix(std::size_t, const Batch &)> &values_of) {
  const Problem &problem = discretization.problem;
  std::map<std::string, double> errors;
  if (problem.exact_solution.n_components() == 0)
    return errors;
  bool counts_anywhere = false;
  discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
    Matrix difference = discretization.sample(batch, problem.exact_solution);
    difference -= values_of(b, batch).topRows(difference.rows());
    const Index n_points = batch.reference().n_points();
    const Matrix counts = discretization.sample(batch, problem.exact_where).cwiseAbs().cwiseSign();
    counts_anywhere = counts_anywhere || !counts.isZero(0);
    if (!counts.isOnes(0))
      difference.array() *= counts.replicate(difference.rows() / n_points, 1).array();
    for (const Variable &field : problem.variables().fields)
      if (problem.has_exact(field))
        errors[field.name] +=
            integrate_squares(*batch.blocks, difference.middleRows(field.first * n_points,
                                                                   field.n_components * n_points))
                .sum();
  });
  if (!on_any_rank(counts_anywhere, discretization.comm()))
    return {};
  for (const Variable &field : problem.variables().fields)
    if (problem.has_exact(field))
      errors[field.name] = std::sqrt(global_sum(errors[field.name], discretization.comm()));
  return errors;
}

} // namespace dpgstar
