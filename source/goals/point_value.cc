#include "base/text.h"
#include "discretization/point_search.h"
#include "element/evaluation.h"
#include "equations/absorber.h"
#include "goals/expression_goal.h"
#include "goals/weight.h"
#include "input/entry_fault.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

[[noreturn]] void refuse_outside(const Entry &entry, const Position &point, int dim) {
  refuse_place(entry, "the point " + point_text(point, dim) + " is outside the mesh.");
}

/// u_h at a point itself, and no mollified version of it: the density is the reproducing kernel of
/// the cell's polynomials. On a face or a vertex it is the mean over the cells that meet there.
class PointValue : public Goal {
public:
  PointValue(const Parameters &parameters, const Problem &problem, const Entry &weight_entry)
      : field(goal_variable(parameters, weight_entry, problem.variables(), false)),
        point(problem.symbols.point(parameters.beside(weight_entry, "Point"))) {
    const Weight weight = Weight::read(weight_entry, problem, field);
    for (int c = 0; c < static_cast<int>(problem.mesh.cells().size()); ++c)
      if (const std::optional<Position> reference = problem.mesh.shape(c).locate(point, 1e-9)) {
        region = problem.mesh.region_id(c);
        weights = weight.at(point, {}, region).transpose();
        if (weights.isZero(0))
          weight_entry.refuse("the weight is zero at the point, and so is the goal.");
        for (int face = 0; face < 2 * problem.dim(); ++face)
          if (std::abs((*reference)[face / 2] - face % 2) < 1e-12 &&
              is_prescribed(problem, problem.mesh.boundary_id(c, face)))
            parameters.beside(weight_entry, "Point")
                .refuse("'" + field.name +
                        "' is prescribed at this point, so the boundary conditions fix this goal "
                        "and there "
                        "is nothing to solve for.");
      }
    if (weights.size() == 0)
      refuse_outside(parameters.beside(weight_entry, "Point"), point, problem.dim());
  }

  Density density(const Discretization &discretization) const override {
    return kernel(discretization, 0);
  }
  Density lifted_density(const Discretization &enriched) const override {
    return kernel(enriched, 1);
  }

  Density sharper_density(const Discretization &discretization) const override {
    return kernel(discretization, -1);
  }

  Density kernel(const Discretization &discretization, int lowered) const {
    const CellTable &table = discretization.cells();
    // The point is known to be in the domain, so the search may go as far as it must.
    const std::map<int, Position> found =
        cells_with(point, table, {1e-11, 1e-9, 1e-7, 1e-5, 1e-3, 0.1, 10});
    std::vector<int> cells;
    CellValues fields = discretization.map_batches([&](std::size_t, const Batch &batch) {
      const CellClass &cell = *batch.blocks;
      Matrix values;
      for (Index j = 0; j < batch.size(); ++j)
        if (const auto place = found.find(batch.cells[j]); place != found.end()) {
          if (values.size() == 0)
            values.setZero(discretization.variables().n_fields() * cell.reference.n_points(),
                           batch.size());
          const int degree = cell.reference.field_degree - lowered;
          const Matrix basis = legendre_table(table.dim, degree, point_grid(place->second));
          const DenseVector samples =
              product(legendre_table(table.dim, degree, cell.reference.grid), basis.transpose())
                  .cwiseQuotient(cell.points().determinant);
          for (int c = 0; c < field.n_components; ++c)
            component_of(values, cell, field.first + c).col(j) = weights[c] * samples;
          cells.push_back(batch.cells[j]);
        }
      return values;
    });
    const double n_cells = global_sum(static_cast<double>(cells.size()), table.comm());
    for (Matrix &values : fields)
      values /= n_cells;
    return {fields, {}, {}, cells};
  }

  std::optional<Integral> exact_value(const Problem &problem) const override {
    if (!problem.has_exact(field))
      return std::nullopt;
    return Integral{
        problem.exact_solution.components(field.first, field.n_components)(point, region)
            .row(0)
            .dot(weights),
        0, 0};
  }

private:
  /// Whether this boundary prescribes the trace of each component that has a weight.
  bool is_prescribed(const Problem &problem, int boundary_id) const {
    const Variables &variables = problem.variables();
    DenseVector open = weights;
    for (int k = 0; k < variables.n_interfaces(); ++k)
      if (const int c = variables.interface_components[k].field - field.first;
          variables.is_trace(k) && c >= 0 && c < field.n_components &&
          problem.boundary_conditions.find(boundary_id, k) >= 0)
        open[c] = 0;
    return open.isZero(0);
  }

  Variable field;
  Position point;
  int region = 0;
  DenseVector weights;
};

std::shared_ptr<const Goal> make_point_value(const Parameters &parameters, const Problem &problem,
                                             const Entry &weight) {
  const Entry entry = parameters.beside(weight, "Point");
  const Position point = problem.symbols.point(entry);
  if (const Absorber *layer = problem.equation->absorber(); layer != nullptr && layer->has(point))
    entry.refuse("the point is in the matched layer or beyond it, where the fields mean nothing.");
  if (!has_expression(parameters, weight))
    return std::make_shared<PointValue>(parameters, problem, weight);
  for (int c = 0; c < static_cast<int>(problem.mesh.cells().size()); ++c)
    if (problem.mesh.shape(c).locate(point, 1e-9))
      return expression_goal(parameters, problem, weight, {point});
  refuse_outside(entry, point, problem.dim());
}

const bool registered =
    Goals::add({"point",
                "Weight times a field at Point.",
                {{"Goal/Point", "", Pattern::text(), "Of a point value, such as '0.3, 0.3, 0.3'."}},
                make_point_value});

} // namespace
} // namespace dpgstar
