#include "methods/cell_sizes.h"

#include "adaptivity/refinement_manager.h"

#include <algorithm>

namespace dpgstar {
namespace {

constexpr double mesh_bytes = 3000;
/// MappedPoints: a position, a Jacobian, its inverse and its determinant.
constexpr double numbers_per_point = 22;

/// The fields' coefficients, or the bubbles of a ConformingBasis.
double n_interior_dofs(const Variables &variables, int p) {
  const int dim = variables.dim;
  if (variables.conforming.empty())
    return variables.n_fields() * std::pow(p, dim);
  double count = static_cast<double>(variables.broken.size()) * std::pow(p, dim);
  for (const int k : variables.conforming)
    count += variables.is_trace(k) ? std::pow(p - 1, dim) : dim * (p - 1) * std::pow(p, dim - 1);
  return count;
}

/// A large mesh has one vertex for each cell, and `dim` edges, and in 3D as many faces.
double n_skeleton_dofs(const Variables &variables, int p) {
  double count = 0;
  for (int k = 0; k < variables.n_interfaces(); ++k)
    for (int dimension = 0; dimension < variables.dim; ++dimension)
      count +=
          (dimension == 0 ? 1 : variables.dim) * n_entity_dofs(variables, k, dimension, {p, p});
  return count;
}

} // namespace

CellSizes::CellSizes(const Method &method, const Problem &problem, int order)
    : vector_bytes(mesh_bytes) {
  const ElementSettings &element = method.element;
  const bool is_reformulated =
      element.form != WeakForm::ultraweak && element.form != WeakForm::none;
  const Variables variables =
      is_reformulated ? method.formulation(problem, {}).variables() : problem.variables();
  dofs = n_interior_dofs(variables, order) + n_skeleton_dofs(variables, order);

  const auto add_order = [&](int p, int n_loads) {
    const double n_tests = TestBasis(variables, p + element.enrichment).size();
    const double n_interfaces = InterfaceLayout(variables, p).size();
    const double n_interior = n_interior_dofs(variables, p);
    const double n_nodes = p + element.enrichment + 1;
    const double n_points = std::pow(n_nodes, variables.dim - 1) * (n_nodes + 2 * variables.dim);
    vector_bytes += 8 * ((3 * n_tests + 6 * n_interfaces) * n_loads + 8 * n_interfaces);
    block_bytes += 8 * (n_interfaces * (n_interfaces + n_interior) + n_interior * n_interior / 2 +
                        numbers_per_point * n_points);
    factor_bytes += dense_factor_bytes(n_tests, n_interior);
    const double n_trials = n_interior + n_interfaces;
    factor_flops +=
        n_tests * (n_tests * n_tests / 3 + n_tests * n_trials + 2 * n_trials * n_trials);
  };
  const int n_loads = 1 + static_cast<int>(method.task.goals.size());
  add_order(order, method.solves_dual() ? n_loads : 1);
  if (method.task.asks_for(Feature::goal_error_estimate))
    add_order(order + 1, n_loads);
}

double dense_factor_bytes(double n_tests, double n_interior) {
  return 8 * n_tests * (n_tests / 2 + n_interior);
}

double seconds_by_blocks(const Method &method, const Problem &problem, const FirstMeshSize &mesh,
                         double digits) {
  // Rough figures for whole cycles, with the estimate.
  constexpr double flops_per_second = 2e10;
  constexpr double seconds_per_dof = 1e-5;
  // Unless the solution is smooth, the first ± is that of the third cycle. A cycle gains about a
  // digit, and raises the order of half of the cells that the one before did.
  const int n_cycles = std::max(3, static_cast<int>(digits));
  const double n_classes = std::max(1.0, unshared_share(problem, method.element) * mesh.n_cells);
  double seconds = 0;
  for (int cycle = 0; cycle < n_cycles; ++cycle) {
    const CellSizes sizes(method, problem,
                          std::min(mesh.order + cycle, highest_order(problem.dim())));
    const double share = std::ldexp(1.0, -cycle);
    seconds += std::max(1.0, share * n_classes) * sizes.factor_flops / flops_per_second +
               std::max(1.0, share * mesh.n_cells) * sizes.dofs * seconds_per_dof;
  }
  return seconds;
}

double unshared_share(const Problem &problem, const ElementSettings &element) {
  if (problem.survey.is_nonlinear || !element.share_blocks)
    return 1;
  // Only the pieces of a parallelepiped are translates of each other. A sample is enough.
  constexpr int most_samples = 32;
  const int n_cells = static_cast<int>(problem.mesh.cells().size());
  const int n_samples = std::min(n_cells, most_samples);
  double n_unshared = 0;
  for (int k = 0; k < n_samples; ++k)
    if (!problem.mesh.shape(static_cast<int>((k + 0.5) * n_cells / n_samples), 2)
             .is_parallelepiped())
      ++n_unshared;
  return n_unshared / n_samples;
}

} // namespace dpgstar
