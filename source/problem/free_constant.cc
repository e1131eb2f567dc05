#include <dpgstar/base/text.h>
#include <dpgstar/mesh/adaptive_quadrature.h>
#include <dpgstar/problem/free_constant.h>

#include <algorithm>

namespace dpgstar {
namespace {

Integral integrate(const std::vector<Patch> &patches, const Expression &expression) {
  return integrate_adaptively(
      patches, [&](const Positions &points, const Matrix &, int region) -> DenseVector {
        return expression(points, region).col(0);
      });
}

/// What the source puts in must leave through the boundary.
void check_balance(const Problem &problem) {
  const Integral source = integrate(cell_patches(problem.mesh), problem.source);
  Integral total = source;
  for (const BoundaryConditions::Condition &condition : problem.boundary_conditions.all()) {
    const Integral flux =
        integrate(face_patches(problem.mesh, condition.boundary_ids), condition.value);
    total = {total.value + flux.value, total.uncertainty + flux.uncertainty,
             total.magnitude + flux.magnitude};
  }
  if (std::abs(total.value) > 1e-6 * total.magnitude + 10 * total.uncertainty)
    problem.boundary_conditions.all().back().value.entry().refuse(
        "only fluxes are prescribed, so there is a solution only if the integrals of the source "
        "and of the outward flux sum to zero. They are " +
        formatted("%.7g", source.value) + " and " + formatted("%.7g", total.value - source.value) +
        ".");
}

void shift_to_zero_mean(Problem &problem, int field) {
  if (field >= problem.exact_solution.n_components())
    return;
  const std::vector<Patch> cells = cell_patches(problem.mesh);
  Entry entry = problem.exact_solution.entry();
  const double mean = integrate(cells, problem.exact_solution.components(field, 1)).value /
                      integrate(cells, Expression({"", "1", ""}, problem.symbols)).value;
  std::vector<std::string> components = split(entry.value, ';');
  components[field] = "(" + components[field] + ") - (" + exact_text(mean) + ")";
  entry.value = join(components, ";");
  problem.exact_solution = Expression(entry, problem.symbols);
}

} // namespace

std::optional<FreeConstant> settle_free_constant(Problem &problem) {
  const Variables &variables = problem.variables();
  const auto &conditions = problem.boundary_conditions.all();
  for (int k = 0; k < variables.n_interfaces(); ++k) {
    if (!variables.is_trace(k) ||
        std::any_of(conditions.begin(), conditions.end(),
                    [&](const auto &condition) { return condition.component == k; }))
      continue;
    FreeConstant constant{k, variables.interface_components[k].field, true};
    bool reacts = false;
    problem.for_each_sampled_form([&](const CellForm &form) {
      for (const int jet : variables.value_jets())
        reacts = reacts || !form.adjoint[jet].col(constant.field).isZero(0);
      constant.conserves = constant.conserves && form.adjoint[0].isZero(0);
    });
    if (reacts)
      continue;
    if (constant.conserves)
      check_balance(problem);
    shift_to_zero_mean(problem, constant.field);
    return constant;
  }
  return std::nullopt;
}

} // namespace dpgstar
