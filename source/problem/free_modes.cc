#include "problem/free_modes.h"

#include "algebra/decompositions.h"
#include "base/text.h"
#include "problem/affine_kernel.h"
#include "problem/data_work.h"
#include "problem/free_constant.h"

namespace dpgstar {
namespace {

/// "The net force is (0, -9.81), and the net moment about (1, 0.5) is 2."
std::string net_loads(const Problem &problem) {
  const int dim = problem.dim();
  const Position centre = centre_of(problem.mesh);
  const Matrix none = Matrix::Zero(4, static_cast<Index>(problem.variables().value_jets().size()));
  const auto total = [&](const Matrix &test) {
    const Work work = work_of_data(problem, test, centre);
    return work.is_balanced() ? 0 : work.inside.value + work.on_boundary.value;
  };
  if (problem.symbols.is_axisymmetric) {
    Matrix along_axis = none; // 2 pi r
    along_axis.col(1) << 2 * M_PI, 0, 0, 2 * M_PI * centre.x();
    return "The net force along the axis is " + formatted("%g", total(along_axis)) + ".";
  }
  Position force = Position::Zero();
  Position moment = Position::Zero();
  for (int axis = 0; axis < 3; ++axis) {
    Matrix test = none;
    test(3, std::min(axis, dim - 1)) = 1;
    force[axis] = axis < dim ? total(test) : 0;
    if (dim == 3 || axis == 2) {
      test = none;
      test((axis + 1) % 3, (axis + 2) % 3) = 1;
      test((axis + 2) % 3, (axis + 1) % 3) = -1;
      moment[axis] = total(test);
    }
  }
  return "The net force is " + point_text(force, dim) + ", and the net moment about " +
         point_text(centre, dim) + " is " +
         (dim == 2 ? formatted("%g", moment.z()) : point_text(moment, 3)) + ".";
}

void check_loads_balance(const Problem &problem) {
  const Variable &first = problem.variables().tests.front();
  for (const Matrix &test : affine_tests(problem, 0)) {
    if (work_of_data(problem, test, centre_of(problem.mesh)).is_balanced())
      continue;
    const Entry &entry = problem.boundary_conditions.entry();
    if (first.n_components != (first.is_complex() ? 2 : 1) * problem.dim())
      entry.refuse("all that crosses the boundary is prescribed, and does not balance the source, "
                   "so there is no solution.");
    if (test.leftCols(first.n_components).isZero(0))
      entry.refuse("the body is incompressible, but the prescribed values change its volume, so "
                   "there is no solution.");
    entry.refuse("the conditions leave a translation or a rigid rotation free, and the loads do "
                 "not balance. " +
                 net_loads(problem) + " Prescribe '" + problem.variables().interfaces.front().name +
                 "' on more of the boundary, or balance the loads.");
  }
}

void take_modes_off_exact_solution(Problem &problem) {
  const std::vector<FreeMode> &modes = problem.free_modes;
  const Index n_known = problem.exact_solution.n_components();
  if (modes.empty() || n_known == 0)
    return;
  const std::vector<Patch> cells = cell_patches(problem.mesh);
  const auto against = [&](const FreeMode &mode,
                           const std::function<Matrix(const Positions &, int)> &fields) {
    return integrate_adaptively(
               cells,
               [&](const Positions &points, const Matrix &, int region) -> DenseVector {
                 return gauge_weights(problem, points).asDiagonal() *
                        mode.gauge_at(points).cwiseProduct(fields(points, region)).rowwise().sum();
               })
        .value;
  };
  // Only the modes whose gauge is among the known fields. The others are not in those fields.
  std::vector<const FreeMode *> seen;
  for (const FreeMode &mode : modes)
    if (mode.gauge.rightCols(mode.gauge.cols() - n_known).isZero(0))
      seen.push_back(&mode);
  if (seen.empty())
    return;
  const auto n = static_cast<Index>(seen.size());
  Matrix products(n, n);
  DenseVector amounts(n);
  for (Index m = 0; m < n; ++m) {
    for (Index k = 0; k < n; ++k)
      products(m, k) = against(
          *seen[m], [&](const Positions &points, int) { return seen[k]->fields_at(points); });
    // The other components need not be finite everywhere.
    amounts[m] = against(*seen[m], [&](const Positions &points, int region) {
      Matrix fields = Matrix::Zero(points.cols(), seen[m]->gauge.cols());
      for (int i = 0; i < n_known; ++i)
        if (!seen[m]->gauge.col(i).isZero(0))
          fields.col(i) = problem.exact_solution.components(i, 1)(points, region);
      return fields;
    });
  }
  amounts = solve_square(products, amounts);
  Matrix part = 0 * seen[0]->coefficients;
  for (Index m = 0; m < n; ++m)
    part += amounts[m] * seen[m]->coefficients;

  const Expression exact = problem.exact_solution;
  const Position origin = seen[0]->origin;
  Formulas formulas = exact.formulas();
  const auto n_formulas = static_cast<int>(formulas.size());
  for (int i = 0; i < n_formulas; ++i) {
    formulas[i] = formulas[i] - part(3, i);
    for (int axis = 0; axis < problem.dim(); ++axis)
      formulas[i] = formulas[i] - part(axis, i) * (Formula::variable(axis) - origin[axis]);
  }
  const int n_further = exact.n_components() - n_formulas;
  const auto further = [=](const Positions &points, int region, const Matrix &) -> Matrix {
    return exact.components(n_formulas, n_further)(points, region) -
           affine_values(part, origin, points).middleCols(n_formulas, n_further);
  };
  problem.exact_solution = Expression(exact.entry(), problem.dim(), formulas, {n_further, further});
}

/// Of a linear problem in a vector, unless they are only a constant in one scalar field.
std::vector<FreeMode> free_motions(const Problem &problem) {
  const CoarseMesh &mesh = problem.mesh;
  const Variables &variables = problem.variables();
  const Variable &trace = variables.interfaces.front();
  if (problem.survey.is_nonlinear ||
      trace.n_components != (trace.is_complex() ? 2 : 1) * problem.dim() ||
      trace.suffixes.front().back() != 'x' || variables.is_tangential(0) ||
      variables.interface_components[0].partner < 0)
    return {};
  std::set<int> pieces;
  for (int c = 0; c < static_cast<int>(mesh.cells().size()) && pieces.size() < 100; ++c)
    pieces.insert(mesh.piece_of(c));
  for (const int piece : pieces) {
    std::vector<FreeMode> modes = affine_modes(problem, piece);
    // Inertia holds a vibrating body at any frequency. Only its pressure may be free.
    while (trace.is_complex() && !modes.empty() &&
           !modes[0].coefficients.leftCols(trace.n_components).isZero(0))
      modes.erase(modes.begin());
    if (modes.empty() || (modes.size() == 1 && (modes[0].coefficients.array() != 0).count() == 1 &&
                          modes[0].coefficients.leftCols(trace.n_components).isZero(0)))
      continue;
    if (pieces.size() > 1)
      problem.boundary_conditions.entry().refuse("the mesh is in pieces, and the one with " +
                                                 mesh.shape(piece).place() +
                                                 " has no condition that holds it. Prescribe '" +
                                                 trace.name + "' on it, or solve it alone.");
    return modes;
  }
  return {};
}

} // namespace

void settle_free_modes(Problem &problem) {
  problem.free_modes = free_motions(problem);
  if (problem.free_modes.empty())
    problem.free_constant = settle_free_constant(problem);
  if (!problem.free_modes.empty() || (problem.free_constant && problem.symbols.is_axisymmetric))
    check_loads_balance(problem);
  if (problem.free_constant) {
    Matrix one = Matrix::Zero(4, problem.variables().n_fields());
    one(3, problem.free_constant->field) = 1;
    problem.free_modes.push_back({Position::Zero(), one, one});
  }
  take_modes_off_exact_solution(problem);
}

} // namespace dpgstar
