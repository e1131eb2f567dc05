#include <dpgstar/goals/goal.h>

namespace dpgstar {
namespace {

class BoundaryIntegral : public Goal {
public:
  BoundaryIntegral(const Parameters &parameters, const Problem &problem, const Entry &weight_entry)
      : variable(find_variable(problem.variables().interfaces, parameters["Goal/Variable"],
                               "interface variables")),
        weight(read_weight(weight_entry, problem, variable)),
        ids(problem.mesh.boundaries.find_all(parameters["Goal/Boundaries"].value,
                                             parameters["Goal/Boundaries"])) {
    for (const int id : ids)
      for (int c = 0; c < variable.n_components; ++c)
        if (!weight.is_zero(c) && problem.boundary_conditions.find(id, variable.first + c) < 0)
          return;
    parameters["Goal/Boundaries"].refuse("'" + variable.name +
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

  std::optional<Integral> exact_value(const Problem &problem) const override {
    const Variables &variables = problem.variables();
    const int per_component = variables.is_trace(variable.first) ? 1 : problem.dim();
    const auto field_of = [&](int c) {
      return variables.interface_components[variable.first + c].field;
    };
    if (field_of(variable.n_components - 1) + per_component > problem.exact_solution.n_components())
      return std::nullopt;

    return integrate_adaptively(
        face_patches(problem.mesh, ids),
        [&](const Positions &points, const Matrix &normals, int region) -> DenseVector {
          const Matrix exact = problem.exact_solution(points, region);
          Matrix values = weight(points, region);
          for (int c = 0; c < variable.n_components; ++c)
            if (per_component == 1)
              values.col(c).array() *= exact.col(field_of(c)).array();
            else
              values.col(c).array() *= exact.middleCols(field_of(c), per_component)
                                           .cwiseProduct(normals.leftCols(per_component))
                                           .rowwise()
                                           .sum()
                                           .array();
          return values.rowwise().sum();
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
