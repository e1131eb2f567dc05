#include "solvers/constraint_rows.h"

namespace dpgstar {

Bordering::Bordering(const Discretization &discretization, std::vector<ConstraintRow> all_rows,
                     std::vector<Solution> all_responses)
    : discretization(discretization), rows(std::move(all_rows)),
      responses(std::move(all_responses)), inverse_weights(rows.size()),
      factor(rows.size(), rows.size()) {
  for (Index i = 0; i < factor.rows(); ++i) {
    inverse_weights[i] = rows[i].weight > 0 ? 1 / rows[i].weight : 0;
    // A response is -A^-1 C^T.
    for (Index j = 0; j < factor.cols(); ++j)
      factor(i, j) = -apply_trial_load(discretization, rows[i].load, responses[j]);
  }
  factor.diagonal() += inverse_weights.cwiseAbs2();
  const DenseVector diagonal = factor.diagonal();
  constexpr double least_pivot = 1e-12;
  if (!cholesky(factor) ||
      !(factor.diagonal().cwiseAbs2().cwiseQuotient(diagonal).minCoeff() > least_pivot))
    rows.back().entry.refuse("on this mesh the constraints are not independent. Remove one, or set "
                             "Discretization/Constraint weight.");
}

void Bordering::impose(const Load &load, Solution &solution) const {
  DenseVector multipliers(factor.rows());
  for (Index i = 0; i < multipliers.size(); ++i)
    multipliers[i] = apply_trial_load(discretization, rows[i].load, solution) -
                     (load.with_boundary_values ? rows[i].value : 0);
  solve_factorized(factor, multipliers);
  for (Index j = 0; j < multipliers.size(); ++j) {
    solution.interfaces += multipliers[j] * responses[j].interfaces;
    for (std::size_t b = 0; b < solution.fields.size(); ++b) {
      solution.fields[b] += multipliers[j] * responses[j].fields[b];
      solution.whitened[b] += multipliers[j] * responses[j].whitened[b];
      if (part_of(solution.tests, b).size() > 0)
        solution.tests[b] += multipliers[j] * responses[j].tests[b];
    }
  }
  solution.misfits = multipliers.cwiseProduct(inverse_weights);
  solution.multipliers = std::move(multipliers);
}

} // namespace dpgstar
