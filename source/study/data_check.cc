#include <dpgstar/base/errors.h>
#include <dpgstar/study/data_check.h>

namespace dpgstar {
namespace {

/// Whether some boundary prescribes this interface component.
bool is_prescribed(const Problem &problem, int component) {
  const auto &conditions = problem.boundary_conditions.all();
  return std::any_of(conditions.begin(), conditions.end(),
                     [&](const auto &condition) { return condition.component == component; });
}

} // namespace

void check_data(const RunSetup &setup) {
  const Problem &problem = setup.problem;
  const Variables &variables = problem.variables();
  const Nodes &nodes = problem.sample_nodes();
  // By field component: whether the form has it against a test function's value, as a reaction
  // does.
  DenseVector reacts = DenseVector::Zero(variables.n_fields());
  for (int c = 0; c < static_cast<int>(problem.mesh.cells().size()); ++c) {
    const CellShape shape = problem.mesh.shape(c);
    const Positions points = problem.sample_points(c);
    problem.source(points);
    problem.exact_solution(points);
    const CellForm form = problem.equation->cell_form_at(
        points, problem.equation->coefficients_at(points), problem.length);
    for (const int jet : variables.value_jets())
      reacts += form.adjoint[jet].cwiseAbs().colwise().sum().transpose();
    for (int face = 0; face < 2 * problem.dim(); ++face)
      for (const BoundaryConditions::Condition &condition : problem.boundary_conditions.all())
        if (condition.boundary_ids.count(problem.mesh.boundary_id(c, face)) > 0)
          condition.value(
              MappedPoints(shape, face_grid(problem.dim(), face, nodes)).positions(shape.origin));
  }
  for (int k = 0; k < variables.n_interfaces(); ++k)
    if (variables.is_trace(k) && !is_prescribed(problem, k) &&
        reacts[variables.interface_components[k].field] == 0)
      problem.boundary_conditions.all().back().value.entry().refuse(
          "only fluxes are prescribed, so any constant can be added to the solution. Prescribe its "
          "value on some boundary.");
}

} // namespace dpgstar
