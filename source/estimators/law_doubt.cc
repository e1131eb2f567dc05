#include "estimators/law_doubt.h"

#include "condensed/point_evaluation.h"
#include "element/evaluation.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

using Wall = BoundaryConditions::Impedance;

/// By how much the flux changes between two sets of the wall's coefficients.
double change_between(const Wall &wall, const Variables &variables, const Matrix &traces,
                      const DenseVector &low, const DenseVector &high) {
  if (wall.law) {
    const DenseVector change = wall.law->value_for(traces, high.transpose()) -
                               wall.law->value_for(traces, low.transpose());
    return change.array().isFinite().select(change.cwiseAbs(), 0).maxCoeff();
  }
  double largest = 0;
  for (const int flux : wall.fluxes) {
    const Variable &trace = variables.interface_of(variables.interface_components[flux].partner);
    largest = std::max(
        largest, traces.middleCols(trace.first, trace.n_components).lpNorm<Eigen::Infinity>());
  }
  return largest * std::abs(high[0] - low[0]);
}

double doubt_on_face(const Discretization &discretization, const Solution &solution,
                     const Influence &influence, std::size_t w, int c, int face) {
  const Wall &wall = discretization.problem.boundary_conditions.impedances()[w];
  const int n = discretization.space.layout(c).order() + 2;
  const Projection *rough =
      discretization.problem.data.walls[w].projection(discretization.part(c, face), n);
  if (rough == nullptr)
    return 0;
  const CellShape &shape = discretization.cells().shapes[c];
  const GaussRule &rule = gauss_rule(n);
  const Grid grid = face_grid(shape.dim, face, rule.points);
  const MappedPoints points(shape, grid);
  const Matrix areas = points.area_vectors(face);
  const Matrix samples = wall.coefficients_at(points.positions(shape.origin),
                                              areas.rowwise().normalized(), shape.region);
  const DenseVector misfits =
      transposed_product((rough->values(n, rule.points) - samples).cwiseAbs(),
                         tensor_power(rule.weights, shape.dim - 1)) +
      rough->uncertainty;
  const Matrix traces = interfaces_on(discretization, solution, c, face, grid);
  double missed = 0;
  for (Index k = 0; k < misfits.size(); ++k)
    if (const double range = rough->at_highest(k, k) - rough->at_lowest(k, k);
        range > 1e-12 * std::abs(rough->at_highest(k, k)))
      missed += std::min(misfits[k] / range, 1.0) * change_between(wall, discretization.variables(),
                                                                   traces, rough->at_lowest.col(k),
                                                                   rough->at_highest.col(k));

  const CellClass &cell = discretization.class_of(c);
  const Jets form = cell.formulation.face_form.at(cell.face_points(face).area_vectors(face));
  const Jets tests = influence.on_face(c, face);
  double size = 0;
  for (const int flux : wall.fluxes)
    size += apply_form(form, flux, tests).lpNorm<Eigen::Infinity>();
  return missed * size * areas.rowwise().norm().maxCoeff();
}

double doubt_in_cell(const Discretization &discretization, const Batch &batch,
                     const TextEquation &equation, const Matrix &coefficients_of_fields,
                     const Matrix &dofs, const Influence &influence) {
  const CellClass &cell = *batch.blocks;
  const Variables &variables = discretization.variables();
  const int m = equation.n_components();
  const Positions points = cell.points().positions(cell.shape.origin);
  // The fields with each unknown at its least, and at its greatest, in the cell and on its faces.
  Matrix low = field_values(cell, coefficients_of_fields).reshaped(points.cols(), Eigen::AutoSize);
  Matrix high = low;
  for (int k = 0; k < m; ++k) {
    double least = low.col(k).minCoeff();
    double greatest = low.col(k).maxCoeff();
    for (int face = 0; face < 2 * variables.dim; ++face)
      for (const int dof : cell.reference.interfaces.on_face(k, face)) {
        least = std::min(least, dofs(dof));
        greatest = std::max(greatest, dofs(dof));
      }
    low.col(k).setConstant(least);
    high.col(k).setConstant(greatest);
  }
  const Eigen::ArrayXXd ratios =
      equation.diffusions_at(points, cell.coefficient_values(), low).array() /
      equation.diffusions_at(points, cell.coefficient_values(), high).array();
  double doubt = 0;
  for (int k = 0; k < m; ++k) {
    if (!(ratios.col(k) > 10 || ratios.col(k) < 0.1).any())
      continue;
    const Matrix change = equation.form_values_at(points, cell.coefficient_values(), high) -
                          equation.form_values_at(points, cell.coefficient_values(), low);
    const Jets jets = influence.in_cell(batch.cells[0]);
    for (int jet = k * (variables.dim + 1) + 1; jet < (k + 1) * (variables.dim + 1); ++jet) {
      const DenseVector terms = change.col(jet).cwiseProduct(jets[jet]).cwiseAbs();
      doubt += terms.array().isFinite().select(terms, 0).matrix().dot(cell.weights());
    }
  }
  return doubt;
}

} // namespace

DenseVector wall_doubt(const Discretization &discretization, const Solution &solution,
                       const Influence &influence) {
  const CellTable &table = discretization.cells();
  const std::vector<Wall> &walls = discretization.problem.boundary_conditions.impedances();
  DenseVector doubt = DenseVector::Zero(table.n_owned());
  collectively(table.comm(), [&] {
    for (std::size_t w = 0; w < walls.size(); ++w)
      for (int c = 0; c < table.n_owned(); ++c)
        for (int face = 0; face < 2 * table.dim; ++face)
          if (walls[w].boundary_ids.count(table.cells[c].boundary_ids[face]) > 0)
            doubt[c] += doubt_on_face(discretization, solution, influence, w, c, face);
  });
  return doubt;
}

DenseVector diffusion_doubt(const Discretization &discretization, const Solution &solution,
                            const Influence &influence) {
  const TextEquation *equation = TextEquation::of(*discretization.problem.equation);
  if (equation == nullptr || !equation->is_nonlinear())
    return DenseVector::Zero(discretization.cells().n_owned());
  return discretization.map_cells([&](std::size_t b, const Batch &batch) -> DenseVector {
    const Matrix dofs = discretization.gather(batch, solution.interfaces.data());
    return DenseVector::Constant(
        1, doubt_in_cell(discretization, batch, *equation, solution.fields[b], dofs, influence));
  });
}

} // namespace dpgstar
