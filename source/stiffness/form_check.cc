#include "stiffness/form_check.h"

#include "algebra/decompositions.h"
#include "base/text.h"

#include <dpgstar/base/errors.h>

namespace dpgstar {
namespace {

/// An eigenvalue below it is that of a motion without strain, such as a rotation.
constexpr double no_energy = 1e-9;
/// A solve checks the symmetry at all its points, so some hundred cells of each region will do.
constexpr std::size_t most_cells = 200;

/// Of a symmetric matrix that is scaled to a diagonal of size 1, in ascending order.
DenseVector scaled_eigenvalues(const Matrix &matrix) {
  const Eigen::ArrayXd roots = matrix.diagonal().cwiseAbs().cwiseSqrt();
  const DenseVector scales = (roots > 0).select(roots.inverse(), 0);
  return eigenpairs(scales.asDiagonal() * matrix * scales.asDiagonal()).values;
}

} // namespace

FormCheck::FormCheck(const PrimalForm &form) {
  check_cells(form);
  check_walls(form);
  // A flux such as k(u) grad u may be symmetric at the typical state, where k is level, and not at
  // the solution.
  const FormSurvey &survey = form.problem.survey;
  const int m = form.n_components();
  for (int test = 0; test < m && survey.has_nonlinear_form; ++test)
    is_positive =
        is_positive && survey.pattern.block(test * (form.dim + 1L) + 1, 0, form.dim, m).isZero(0);
}

void FormCheck::check_cells(const PrimalForm &form) {
  const Problem &problem = form.problem;
  const CoarseMesh &mesh = problem.mesh;
  const int m = form.n_components();
  std::set<int> regions;
  std::set<std::vector<double>> seen;
  for (int c = 0; c < static_cast<int>(mesh.cells().size()); ++c) {
    if (!regions.insert(mesh.region_id(c)).second &&
        c % (1 + mesh.cells().size() / most_cells) != 0)
      continue;
    const CellShape shape = mesh.shape(c, 2);
    const Positions points =
        shape.offsets_at(cell_grid(form.dim, gauss_rule(2).points)).colwise() + shape.origin;
    const Matrix coefficients = problem.equation->coefficients_at(points, shape.region);
    for (Index q = 0; q < points.cols(); ++q) {
      if (!seen.emplace(coefficients.row(q).begin(), coefficients.row(q).end()).second)
        continue;
      const Matrix stiffness = form.at(points.col(q), coefficients.row(q), form.typical_state())
                                   .stiffness.reshaped(form.n_jets(), form.n_jets());
      const DenseVector of_slopes =
          scaled_eigenvalues(stiffness.bottomRightCorner(m * form.dim, m * form.dim));
      if (of_slopes[0] < -no_energy && !problem.survey.has_nonlinear_form)
        throw DataError("the equation is not positive at the point " +
                        point_text(points.col(q), form.dim));
      is_positive = is_positive && scaled_eigenvalues(stiffness)[0] > -no_energy;
      if (m > 1)
        stiffness_ratio =
            std::max(stiffness_ratio,
                     of_slopes.maxCoeff() /
                         (of_slopes.array() > no_energy).select(of_slopes, HUGE_VAL).minCoeff());
    }
  }
}

void FormCheck::check_walls(const PrimalForm &form) {
  const Problem &problem = form.problem;
  const CoarseMesh &mesh = problem.mesh;
  const Variables &variables = problem.variables();
  const std::vector<BoundaryConditions::Impedance> &walls =
      problem.boundary_conditions.impedances();
  std::map<int, std::size_t> n_seen;
  for (int c = 0; c < static_cast<int>(mesh.cells().size()) && !walls.empty(); ++c)
    for (int face = 0; face < 2 * form.dim; ++face) {
      const int id = mesh.boundary_id(c, face);
      if (id < 0 || n_seen[id]++ % (1 + mesh.cells().size() / most_cells) != 0)
        continue;
      const CellShape shape = mesh.shape(c, 2);
      const MappedPoints middle(shape, face_grid(form.dim, face, {0.5}));
      const Positions point = middle.positions(shape.origin);
      const Matrix start = problem.start(point, shape.region);
      Matrix traces = Matrix::Zero(1, variables.n_interfaces());
      for (const int k : form.traces)
        traces(k) = start(variables.interface_components[k].field);
      Matrix slopes = Matrix::Zero(traces.cols(), traces.cols());
      for (const BoundaryConditions::Impedance &wall : walls)
        if (wall.boundary_ids.count(id) > 0)
          for (const auto &[flux, trace, values] :
               wall.admittance(variables, point, middle.area_vectors(face), shape.region, traces))
            slopes(flux, trace) += values[0];
      const Matrix stiffness = -(form.signs.asDiagonal() * slopes(form.fluxes, form.traces));
      if (!stiffness.isApprox(stiffness.transpose(), no_energy))
        throw DataError("the boundary condition is not symmetric at the point " +
                        point_text(point, form.dim));
      is_positive = is_positive && scaled_eigenvalues(stiffness)[0] > -no_energy;
    }
}

} // namespace dpgstar
