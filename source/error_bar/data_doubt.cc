#include "error_bar/data_doubt.h"

#include "element/evaluation.h"
#include "error_bar/coefficient_doubt.h"
#include "error_bar/law_doubt.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

/// Where the source is rough, or a boundary value. Collective.
std::vector<RoughPart> rough_data(const Discretization &discretization) {
  const Problem &problem = discretization.problem;
  const BoundaryConditions &conditions = problem.boundary_conditions;
  const CellTable &table = discretization.cells();
  std::vector<RoughPart> parts;
  collectively(discretization.comm(), [&] {
    for (int c = 0; c < table.n_owned(); ++c) {
      const auto add = [&](const Datum &datum, int face, int first, int n) {
        if (const Projection *rough = datum.projection(discretization.part(c, face), n))
          parts.emplace_back(discretization, c, face, first, *rough);
      };
      add(problem.data.source, -1, 0, discretization.n_gauss(c));
      for (int face = 0; face < 2 * table.dim; ++face) {
        const int id = table.cells[c].boundary_ids[face];
        for (int k = 0; k < problem.variables().n_interfaces() && id != interior_face; ++k)
          if (const int index = conditions.find(id, k) < 0
                                    ? conditions.find_in_frame(id, k)
                                    : conditions.find_on_face(id, k, table.shapes[c], face);
              index >= 0)
            add(problem.data.boundary_values[index], face, k,
                n_boundary_samples(table.cells[c].order));
      }
    }
  });
  return parts;
}

/// The greatest absolute value of each component, from a cell's column of values.
DenseVector greatest(const CellClass &cell, const Matrix &values) {
  return values.reshaped(cell.reference.n_points(), Eigen::AutoSize)
      .cwiseAbs()
      .colwise()
      .maxCoeff();
}

Matrix column_of(const Discretization &discretization, const CellValues &values, int cell) {
  const auto [b, column] = discretization.place_of(cell);
  return values[b].col(column);
}

/// The size of what each component of the source, or the boundary value, is integrated against.
DenseVector influence_on(const Discretization &discretization, const RoughPart &part,
                         const Influence &influence) {
  const CellClass &cell = discretization.class_of(part.cell);
  if (part.face < 0)
    return greatest(cell, test_values(cell, influence.in_cell(part.cell)))
        .head(part.uncertainty.size());
  const Matrix areas = cell.face_points(part.face).area_vectors(part.face);
  const BoundaryConditions &conditions = discretization.problem.boundary_conditions;
  const int id = discretization.cells().cells[part.cell].boundary_ids[part.face];
  // A component in the boundary's frame may point along any axis.
  const int direction = conditions.all()[conditions.find_in_frame(id, part.first)].direction;
  double size = 0;
  for (int d = 0; d < (direction < 0 ? 1 : cell.shape.dim); ++d)
    size +=
        apply_form(cell.formulation.face_form.at(areas), part.first - std::max(direction, 0) + d,
                   influence.on_face(part.cell, part.face))
            .lpNorm<Eigen::Infinity>();
  // A trace's uncertainty is per reference area.
  const bool is_trace = !discretization.variables().is_flux(part.first);
  return DenseVector::Constant(1, is_trace ? size * areas.rowwise().norm().maxCoeff() : size);
}

/// The size of what each component of the weight is integrated against.
DenseVector solution_on(const Discretization &discretization, const RoughPart &part,
                        const Solution &solution) {
  const CellClass &cell = discretization.class_of(part.cell);
  if (part.face < 0)
    return greatest(cell, field_values(cell, column_of(discretization, solution.fields, part.cell)))
        .segment(part.first, part.uncertainty.size());
  DenseVector dofs(cell.reference.interfaces.size());
  discretization.space.gather(part.cell, solution.interfaces.data(), dofs.data());
  const double area =
      cell.face_points(part.face).area_vectors(part.face).rowwise().norm().minCoeff();
  DenseVector sizes(part.uncertainty.size());
  for (int c = 0; c < sizes.size(); ++c) {
    // A flux's dofs are per reference area.
    const int k = part.first + c;
    if (discretization.variables().is_tangential(k)) {
      const InterfaceLayout::FaceBasis basis = cell.face_basis(k, part.face);
      sizes[c] =
          product(basis.values, DenseVector(dofs(basis.dofs))).lpNorm<Eigen::Infinity>() / area;
    } else {
      sizes[c] = dofs(cell.reference.interfaces.on_face(k, part.face)).cwiseAbs().maxCoeff() /
                 (discretization.variables().is_trace(k) ? 1 : area);
    }
  }
  return sizes;
}

} // namespace

DenseVector data_doubt(const Discretization &discretization, const Density &goal,
                       const Solution &solution, const Influence &influence) {
  DenseVector doubt = coefficient_doubt(discretization, solution.fields, influence);
  doubt += wall_doubt(discretization, solution, influence);
  const std::vector<RoughPart> data = rough_data(discretization);
  collectively(discretization.comm(), [&] {
    for (const RoughPart &part : data)
      doubt[part.cell] += part.uncertainty.dot(influence_on(discretization, part, influence));
    for (const RoughPart &part : goal.rough)
      doubt[part.cell] += part.uncertainty.dot(solution_on(discretization, part, solution));
  });
  return doubt;
}

std::vector<bool> spikes_meet(const Discretization &discretization, const Density &goal) {
  std::vector<bool> of_goal(discretization.cells().n_owned());
  for (const int cell : goal.point_cells)
    of_goal[cell] = true;
  for (const RoughPart &part : goal.rough)
    of_goal[part.cell] = of_goal[part.cell] || part.is_spike;
  std::vector<bool> of_both(of_goal.size());
  for (const RoughPart &part : rough_data(discretization))
    of_both[part.cell] = of_both[part.cell] || (part.is_spike && of_goal[part.cell]);
  return of_both;
}

} // namespace dpgstar
