#include <dpgstar/base/parallel.h>
#include <dpgstar/element/evaluation.h>
#include <dpgstar/equations/implied_interfaces.h>
#include <dpgstar/goals/goal.h>
#include <dpgstar/solvers/point_evaluation.h>

namespace dpgstar {
namespace {

class BoundaryIntegral : public Goal {
public:
  BoundaryIntegral(const Parameters &parameters, const Problem &problem, const Entry &weight_entry)
      : variable(find_variable(problem.variables().interfaces,
                               parameters.beside(weight_entry, "Variable"), "interface variables")),
        weight(read_weight(weight_entry, problem, variable)),
        ids(problem.mesh.boundaries.find_all(parameters.beside(weight_entry, "Boundaries").value,
                                             parameters.beside(weight_entry, "Boundaries"))) {
    for (const int id : ids)
      for (int c = 0; c < variable.n_components; ++c)
        if (!weight.is_zero(c) &&
            (problem.boundary_conditions.find(id, variable.first + c) < 0 ||
             problem.boundary_conditions
                 .all()[problem.boundary_conditions.find(id, variable.first + c)]
                 .carrier ||
             problem.boundary_conditions.has_impedance(id, variable.first + c,
                                                       problem.variables())))
          return;
    parameters.beside(weight_entry, "Boundaries")
        .refuse("'" + variable.name +
                "' is prescribed there, so the boundary conditions fix "
                "this goal and there is nothing to solve for.");
  }

  void check(const Problem &problem, int initial_refinements) const override {
    check_weight(weight, face_patches(problem.mesh, ids), initial_refinements);
  }

  Density density(const Discretization &discretization) const override {
    const CellTable &table = discretization.cells();
    Density density;
    discretization.for_each_batch([&](std::size_t, const Batch &batch) {
      for (const int c : batch.cells)
        for (int face = 0; face < 2 * table.dim; ++face)
          if (ids.count(table.cells[c].boundary_ids[face]) > 0) {
            const MappedPoints &points = batch.blocks->face_points(face);
            Matrix &values = density.faces[{c, face}] =
                Matrix::Zero(points.size(), discretization.variables().n_interfaces());
            values.middleCols(variable.first, variable.n_components) =
                weight(points.positions(table.shapes[c].origin), table.shapes[c].region);
          }
    });
    return density;
  }

  std::vector<std::string> extra_columns() const override {
    return {"goal_from_fields", "goal_mismatch"};
  }

  /// The same integral of what the fields imply, and |boundary|^(1/2) times the L2 norm of the
  /// difference: (154) of Keith's thesis.
  DenseVector extra_values(const Discretization &discretization,
                           const Solution &solution) const override {
    const Density weights = density(discretization);
    DenseVector sums = DenseVector::Zero(3);
    collectively(discretization.comm(), [&] {
      for (const auto &[where, values] : weights.faces) {
        const auto [c, face] = where;
        const CellClass &cell = discretization.class_of(c);
        const CellShape &shape = discretization.cells().shapes[c];
        const Grid grid = face_grid(shape.dim, face, cell.reference.nodes);
        const Matrix areas = cell.face_points(face).area_vectors(face);
        const Matrix implied = interfaces_from_fields(
            *discretization.problem.equation, cell.face_points(face).positions(shape.origin),
            shape.region, areas.rowwise().normalized(),
            fields_on(discretization, solution, c, grid));
        const Matrix difference = interfaces_on(discretization, solution, c, face, grid) - implied;
        const DenseVector measure =
            cell.reference.face_weights.cwiseProduct(areas.rowwise().norm());
        sums[0] += measure.dot(implied.cwiseProduct(values).rowwise().sum());
        sums[1] += measure.dot(difference.cwiseProduct(values).rowwise().sum().cwiseAbs2());
        sums[2] += measure.sum();
      }
    });
    sums = global_sum(sums, discretization.comm());
    return Eigen::Vector2d(sums[0], std::sqrt(sums[1] * sums[2]));
  }

  std::optional<Integral> exact_value(const Problem &problem) const override {
    const Index n_known = problem.exact_solution.n_components();
    const Index n_fields = problem.variables().n_fields();
    const Matrix needs =
        product(implied_interfaces(*problem.equation,
                                   Position(2, 3, problem.dim() == 3 ? 6 : 0).normalized())
                    .cwiseAbs(),
                problem.survey.pattern);
    const auto rows = needs.middleRows(variable.first, variable.n_components);
    if (rows.rightCols(n_fields - n_known).norm() > 1e-12 * rows.norm())
      return std::nullopt;
    return integrate_adaptively(
        face_patches(problem.mesh, ids),
        [&](const Positions &points, const Matrix &normals, int region) -> DenseVector {
          Matrix fields = Matrix::Zero(points.cols(), n_fields);
          fields.leftCols(n_known) = problem.exact_solution(points, region);
          return interfaces_from_fields(*problem.equation, points, region, normals, fields)
              .middleCols(variable.first, variable.n_components)
              .cwiseProduct(weight(points, region))
              .rowwise()
              .sum();
        });
  }

private:
  Variable variable;
  Expression weight;
  std::set<int> ids;
};

const bool registered =
    Goals::add({"boundary integral",
                "the integral over Boundaries of Weight times an interface variable.",
                {{"Goal/Boundaries", "", Pattern::text(),
                  "Of a boundary integral: names or ids, separated by commas, or 'all'."}},
                make_goal<BoundaryIntegral>});

} // namespace
} // namespace dpgstar
