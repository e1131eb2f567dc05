#include "goals/constraints.h"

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
    constraints.push_back({functional, problem.symbols.number(parameters[section + "Value"]),
                           parameters["Discretization/Constraint weight"].real(), type});
  }
  return constraints;
}

std::vector<ConstraintRow> rows_of(const std::vector<Constraint> &constraints,
                                   const Discretization &discretization) {
  std::vector<ConstraintRow> rows;
  rows.reserve(constraints.size());
  for (const auto &[functional, value, weight, entry] : constraints)
    rows.push_back(
        {dual_load(discretization, functional->density(discretization)), value, weight, entry});
  return rows;
}

Density with_multipliers(Density density, const std::vector<Constraint> &constraints,
                         const Solution &solution, const Discretization &discretization) {
  for (Index k = 0; k < solution.multipliers.size(); ++k) {
    const auto add = [factor = solution.multipliers[k]](const Matrix &part, Matrix &sum) {
      if (part.size() > 0)
        sum = sum.size() == 0 ? Matrix(factor * part) : Matrix(sum + factor * part);
    };
    const Density row = constraints[k].functional->density(discretization);
    density.fields.resize(std::max(density.fields.size(), row.fields.size()));
    for (std::size_t b = 0; b < row.fields.size(); ++b)
      add(row.fields[b], density.fields[b]);
    for (const auto &[face, values] : row.faces)
      add(values, density.faces[face]);
    for (RoughPart part : row.rough) {
      part.uncertainty *= std::abs(solution.multipliers[k]);
      density.rough.push_back(std::move(part));
    }
    density.point_cells.insert(density.point_cells.end(), row.point_cells.begin(),
                               row.point_cells.end());
  }
  return density;
}

} // namespace dpgstar
