#include "error_bar/law_doubt.h"

#include "algebra/tensor_times.h"
#include "condensed/point_evaluation.h"
#include "element/evaluation.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

using Wall = BoundaryConditions::Impedance;

/// By how much the flux changes between two sets of the wall's coefficients.
double change_of_flux(const Wall &wall, const Variables &variables, const Matrix &traces,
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
      rough->misfits(n, rule.points, samples, tensor_power(rule.weights, shape.dim - 1));
  const Matrix traces = interfaces_on(discretization, solution, c, face, grid);
  double missed = 0;
  for (Index k = 0; k < misfits.size(); ++k)
    if (const double range = rough->at_highest(k, k) - rough->at_lowest(k, k);
        range > 1e-12 * std::abs(rough->at_highest(k, k)))
      missed += std::min(misfits[k] / range, 1.0) * change_of_flux(wall, discretization.variables(),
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

/// The solution will move once its quadrature is right.
constexpr double law_margin = 4;

/// What exact quadrature of a law changes, against the influence function's `tests`: a column for
/// each of its components, at the Gauss points of an owned cell or of its face. It is split by
/// axis.
Position quadrature_change(const Discretization &discretization, int c, int face,
                           const GuidedFunction &law, const Arguments &arguments,
                           const std::function<Matrix()> &tests) {
  const CellShape &shape = discretization.cells().shapes[c];
  const ProjectionTask task{shape, discretization.part(c, face).part, law, true, arguments};
  const int n = discretization.n_gauss(c);
  const std::optional<Projection> exact =
      is_smooth(task) ? std::nullopt
                      : project_adaptively(task, n, discretization.effort_on(c, face, true));
  if (!exact)
    return Position::Zero();
  const ReferenceElement &reference = discretization.class_of(c).reference;
  const Grid grid = part_grid(task.part, reference.nodes);
  const Matrix samples =
      part_measure(shape, task.part, reference.nodes).asDiagonal() *
      law.values(shape.offsets_at(grid).colwise() + shape.origin, arguments.at(grid), shape.region);
  const Matrix against = tests();
  const Matrix misfit = exact->values(n, reference.nodes) - samples;
  const auto integrals = [&](const Matrix &values) -> Eigen::ArrayXd {
    return transposed_product(values, face < 0 ? reference.weights : reference.face_weights)
        .array()
        .abs();
  };
  // A Gauss point on a peak of the law makes the influence function flat just there.
  const Eigen::ArrayXd of_means = integrals(misfit) * integrals(against.cwiseAbs());
  const double change = law_margin * integrals(misfit.cwiseProduct(against)).max(of_means).sum() +
                        against.cwiseAbs().colwise().maxCoeff().dot(exact->uncertainty);
  return change * exact->shares_by_axis(n);
}

/// An iterate may leave the range in which a law has values.
Matrix finite(const Matrix &values) {
  return values.array().isFinite().select(values, 0);
}

/// The unknowns on a cell, but with the traces' values on its faces, and the gradients of that. The
/// fields' jumps between cells could skip a narrow range of an unknown.
Arguments continuous_fields(const Discretization &discretization, const Solution &solution, int c) {
  const int dim = discretization.cells().dim;
  const int order = discretization.space.layout(c).order();
  const Nodes &nodes = lobatto_points(order);
  const int m = discretization.variables().n_interfaces() / 2;
  Matrix values = fields_on(discretization, solution, c, cell_grid(dim, nodes)).leftCols(m);
  for (int face = 0; face < 2 * dim; ++face) {
    const Matrix traces =
        interfaces_on(discretization, solution, c, face, face_grid(dim, face, nodes));
    for (Index node = 0, row = 0; node < values.rows(); ++node)
      if (degrees_of(dim, order + 1, node)[face / 2] == face % 2 * order)
        values.row(node) = traces.row(row++).head(m);
  }
  const Matrix inverse =
      MappedPoints(discretization.cells().shapes[c], cell_grid(dim, nodes)).inverse;
  values.conservativeResizeLike(Matrix::Zero(values.rows(), m * (dim + 1L)));
  for (int axis = 0; axis < dim; ++axis) {
    std::vector<Matrix> tables(dim, Matrix::Identity(order + 1, order + 1));
    tables[axis] = lagrange_derivatives(nodes, nodes);
    const Matrix slopes = tensor_times(tables, values.leftCols(m));
    for (int k = 0; k < m; ++k)
      values.middleCols(m + 1L * k * dim, dim) +=
          slopes.col(k).asDiagonal() * inverse.middleCols(3L * axis, dim);
  }
  return {order + 1, [=](const Grid &grid) {
            std::vector<Matrix> tables(dim);
            for (int axis = 0; axis < dim; ++axis)
              tables[axis] = lagrange_values(nodes, grid[axis]);
            return tensor_times(tables, values);
          }};
}

double doubt_of_boundary_law(const Discretization &discretization, const Solution &solution,
                             const Influence &influence, const GuidedFunction &law, int flux, int c,
                             int face) {
  const CellClass &cell = discretization.class_of(c);
  const int dim = cell.shape.dim;
  const auto normals_and_traces = [&](const Grid &grid) {
    const Matrix traces = interfaces_on(discretization, solution, c, face, grid);
    Matrix both(traces.rows(), dim + traces.cols());
    both << MappedPoints(cell.shape, grid).area_vectors(face).rowwise().normalized().leftCols(dim),
        traces;
    return both;
  };
  return quadrature_change(discretization, c, face, law,
                           {discretization.n_gauss(c), normals_and_traces},
                           [&] {
                             return apply_form(cell.formulation.face_form.at(
                                                   cell.face_points(face).area_vectors(face)),
                                               flux, influence.on_face(c, face));
                           })
      .sum();
}

} // namespace

DenseVector wall_doubt(const Discretization &discretization, const Solution &solution,
                       const Influence &influence) {
  const CellTable &table = discretization.cells();
  const std::vector<Wall> &walls = discretization.problem.boundary_conditions.impedances();
  DenseVector doubt = DenseVector::Zero(table.n_owned());
  collectively(table.comm(), [&] {
    for (std::size_t w = 0; w < walls.size(); ++w) {
      const Wall &wall = walls[w];
      const auto values = [&](const Positions &points, const Matrix &both, int region) {
        return finite(wall.law->value(
            {points, both.leftCols(table.dim), region, both.rightCols(both.cols() - table.dim)}));
      };
      const GuidedFunction law =
          wall.is_nonlinear() ? GuidedFunction(values, {{wall.law->formula}}) : GuidedFunction();
      table.for_each_face_on(wall.boundary_ids, [&](int c, int face) {
        doubt[c] += doubt_on_face(discretization, solution, influence, w, c, face) +
                    doubt_of_boundary_law(discretization, solution, influence, law, wall.fluxes[0],
                                          c, face);
      });
    }
  });
  return doubt;
}

Positions law_doubt(const Discretization &discretization, const Solution &solution,
                    const Influence &influence) {
  Positions doubts = Positions::Zero(3, discretization.cells().n_owned());
  const Equation *equation = discretization.problem.equation.get();
  const Laws *laws = equation->laws();
  if (laws == nullptr || !equation->is_nonlinear())
    return doubts;
  const auto n_terms = static_cast<Index>(laws->statement().size());
  const GuidedFunction law(
      [&](const Positions &points, const Matrix &fields, int region) {
        return finite(
            equation->form_values_at(points, equation->coefficients_at(points, region), fields)
                .leftCols(n_terms));
      },
      {laws->terms_with_unknowns()});
  collectively(discretization.comm(), [&] {
    for (int c = 0; c < doubts.cols() && law.may_be_rough(); ++c) {
      const auto tests = [&] {
        const Jets jets = influence.in_cell(c);
        Matrix columns(jets[0].rows(), n_terms);
        for (Index j = 0; j < n_terms; ++j)
          columns.col(j) = jets[j];
        return columns;
      };
      doubts.col(c) = quadrature_change(discretization, c, -1, law,
                                        continuous_fields(discretization, solution, c), tests);
    }
  });
  return doubts;
}

} // namespace dpgstar
