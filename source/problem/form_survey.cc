#include "problem/form_survey.h"

#include "equations/implied_interfaces.h"

namespace dpgstar {

const Nodes &sample_nodes(const CoarseMesh &mesh) {
  return gauss_rule(mesh.cells().size() > 1000 ? 2 : 4).points;
}

void for_each_boundary_point(
    const CoarseMesh &mesh, int n_nodes,
    const std::function<void(int, int, const Position &, const Position &)> &visit) {
  for (int c = 0; c < static_cast<int>(mesh.cells().size()); ++c)
    for (int face = 0; face < 2 * mesh.dim(); ++face)
      if (const int id = mesh.boundary_id(c, face); id >= 0) {
        const CellShape shape = mesh.shape(c, 4);
        const MappedPoints points(shape, face_grid(mesh.dim(), face, gauss_rule(n_nodes).points));
        const Matrix areas = points.area_vectors(face);
        for (Index q = 0; q < points.size(); ++q)
          visit(c, id, shape.origin + points.offsets.col(q), areas.row(q).normalized());
      }
}

FormSurvey::FormSurvey(const Equation &equation, const CoarseMesh &mesh, double length) {
  const Variables &variables = equation.variables();
  least_test_scales.setConstant(variables.n_tests(), HUGE_VAL);
  lowest_at_rest.setConstant(variables.n_jets(), variables.n_fields(), HUGE_VAL);
  highest_at_rest = -lowest_at_rest;
  pattern.setZero(variables.n_jets(), variables.n_fields());

  const Matrix rest = Matrix::Zero(1, variables.n_fields());
  const Matrix arbitrary =
      DenseVector::LinSpaced(variables.n_fields(), 0.37, 0.91).cwiseSqrt().transpose();
  const bool is_constant = equation.has_constant_coefficients();
  for (int c = 0; c < (is_constant ? 1 : static_cast<int>(mesh.cells().size())); ++c) {
    const CellShape shape = mesh.shape(c, 4);
    const Positions points =
        shape.offsets_at(cell_grid(mesh.dim(), is_constant ? Nodes{0.5} : sample_nodes(mesh)))
            .colwise() +
        shape.origin;
    // The equation checks the true values here, before the zeros among them are disturbed.
    const Matrix values = equation.coefficients_at(points, shape.region);
    equation.form_values_at(points, values, rest);

    const Matrix possible = equation.possible_coefficients(values);
    const CellForm at_rest = equation.cell_form_at(points, possible, length, rest);
    const CellForm in_motion = equation.cell_form_at(points, possible, length, arbitrary);
    is_nonlinear =
        is_nonlinear || at_rest.adjoint != in_motion.adjoint || !at_rest.offset.isZero(0);
    least_test_scales =
        least_test_scales.cwiseMin(at_rest.test_scales.colwise().minCoeff().transpose());
    for (Index q = 0; q < points.cols(); ++q) {
      const Matrix adjoint = adjoint_at(at_rest, q);
      lowest_at_rest = lowest_at_rest.cwiseMin(adjoint);
      highest_at_rest = highest_at_rest.cwiseMax(adjoint);
      pattern += adjoint.cwiseAbs() + adjoint_at(in_motion, q).cwiseAbs();
    }
  }
}

} // namespace dpgstar
