#include <dpgstar/goals/adaptive_quadrature.h>

namespace dpgstar {
namespace {

class BoundaryIntegral : public Goal {
public:
  BoundaryIntegral(const Parameters &parameters, const Problem &problem, const Entry &weight_entry)
      : variable(find_variable(problem.variables().interfaces, parameters["Goal/Variable"],
                               "interface variables")),
        weight(read_weight(weight_entry, problem, variable)),
        ids(problem.mesh.boundary_ids(parameters["Goal/Boundaries"])) {
    for (const int id : ids)
      for (int c = 0; c < variable.n_components; ++c)
        if (!weight.is_zero(c) && problem.boundary_conditions.find(id, variable.first + c) < 0)
          return;
    parameters["Goal/Boundaries"].refuse("'" + variable.name +
                                         "' is prescribed there, so the boundary conditions fix "
                                         "this goal and there is nothing to solve for.");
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
                weight(points.positions(table.shapes[c].origin));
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
    std::vector<Patch> faces;
    for (int c = 0; c < static_cast<int>(problem.mesh.cells().size()); ++c)
      for (int face = 0; face < 2 * problem.dim(); ++face)
        if (ids.count(problem.mesh.boundary_id(c, face)) > 0)
          faces.push_back({problem.mesh.shape(c), face});
    return integrate_adaptively(
        faces, [&](const Positions &points, const Matrix &normals) -> DenseVector {
          const Matrix exact = problem.exact_solution(points);
          Matrix values = weight(points);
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
