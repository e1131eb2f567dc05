#include "goals/constraints.h"

#include "base/assertion.h"

namespace dpgstar {

void Constraint::declare(Declarations &declarations) {
  declarations.insert(
      declarations.end(),
      {{"Constraints/*/Type", "none", Goals::names(),
        "A functional, as in Goal, whose value the solution must have."},
       {"Constraints/*/Variable", "u", Pattern::text(), "As in Goal."},
       {"Constraints/*/Weight", "1", Pattern::text(), "As in Goal."},
       {"Constraints/*/Boundaries", "", Pattern::text(), "As in Goal."},
       {"Constraints/*/Side", "", Pattern::text(), "As in Goal."},
       {"Constraints/*/Point", "", Pattern::text(), "As in Goal."},
       {"Constraints/*/Value", "0", Pattern::text(), "What the functional must be."}});
}

std::vector<Constraint> Constraint::read(const Parameters &parameters, const Problem &problem) {
  std::vector<Constraint> constraints;
  for (const std::string &name : parameters.subsections("Constraints")) {
    const std::string section = "Constraints/" + name + "/";
    const Entry type = parameters[section + "Type"];
    if (type.value == "none")
      continue;
    const std::shared_ptr<const Goal> functional =
        Goals::get(type.value).make(parameters, problem, parameters[section + "Weight"]);
    if (!functional || !functional->is_linear())
      type.refuse("'" + type.value + "' is only for goals. Use an integral or a point value.");
    constraints.push_back(
        {functional, problem.symbols.number(parameters[section + "Value"]), type});
  }
  return constraints;
}

void impose(const std::vector<Constraint> &constraints, const std::vector<Load> &loads,
            const std::vector<Solution> &responses, double weight,
            const Discretization &discretization, Solution &solution) {
  DPGSTAR_ASSERT(!constraints.empty() && loads.size() == constraints.size() &&
                     responses.size() == constraints.size(),
                 "each constraint has a load and a response");
  // A response is -A^-1 C^T, so this is C A^-1 C^T + I / weight^2.
  const auto n = static_cast<Index>(constraints.size());
  Matrix matrix = Matrix::Identity(n, n) * (weight > 0 ? 1 / (weight * weight) : 0);
  DenseVector multipliers(n);
  for (Index i = 0; i < n; ++i) {
    multipliers[i] = apply_trial_load(discretization, loads[i], solution) - constraints[i].value;
    for (Index j = 0; j < n; ++j)
      matrix(i, j) -= apply_trial_load(discretization, loads[i], responses[j]);
  }
  const DenseVector diagonal = matrix.diagonal();
  if (!cholesky(matrix) ||
      !(matrix.diagonal().cwiseAbs2().cwiseQuotient(diagonal).minCoeff() > 1e-12))
    constraints.back().entry.refuse("on this mesh the constraints are not independent. Remove one, "
                                    "or set Discretization/Constraint weight.");
  solve_factorized(matrix, multipliers);

  for (Index j = 0; j < n; ++j) {
    solution.interfaces += multipliers[j] * responses[j].interfaces;
    for (std::size_t b = 0; b < solution.fields.size(); ++b) {
      solution.fields[b] += multipliers[j] * responses[j].fields[b];
      solution.whitened[b] += multipliers[j] * responses[j].whitened[b];
    }
  }
}

} // namespace dpgstar
