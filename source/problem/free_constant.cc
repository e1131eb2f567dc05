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

/// The pieces of the mesh, by their first cells: whether a boundary of each prescribes this trace.
std::map<int, bool> held_pieces(const Problem &problem, int trace) {
  std::map<int, bool> is_held;
  for (int c = 0; c < static_cast<int>(problem.mesh.cells().size()); ++c)
    for (int face = 0; face < 2 * problem.dim(); ++face)
      is_held[problem.mesh.piece_of(c)] |=
          problem.boundary_conditions.find(problem.mesh.boundary_id(c, face), trace) >= 0;
  return is_held;
}

} // namespace

std::optional<FreeConstant> settle_free_constant(Problem &problem) {
  const Variables &variables = problem.variables();

  for (int k = 0; k < variables.n_interfaces(); ++k) {
    const std::map<int, bool> pieces =
        variables.is_trace(k) ? held_pieces(problem, k) : std::map<int, bool>();
    const auto loose =
        std::find_if(pieces.begin(), pieces.end(), [](const auto &piece) { return !piece.second; });
    if (loose == pieces.end())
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
    if (pieces.size() > 1)
      problem.boundary_conditions.all().back().value.entry().refuse(
          "the mesh is in pieces, and the one with " + problem.mesh.shape(loose->first).place() +
          " has only fluxes prescribed. Prescribe a value on it, or solve it alone.");
    if (constant.conserves)
      check_balance(problem);
    shift_to_zero_mean(problem, constant.field);
    return constant;
  }
  return std::nullopt;
}

} // namespace dpgstar
