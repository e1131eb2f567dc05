#include "forms/implied_interfaces.h"

#include "algebra/dense.h"

namespace dpgstar {

Matrix implied_interfaces(const Equation &equation, const Position &normal) {
  const Variables &variables = equation.variables();
  const int dim = variables.dim;
  // Row j: the boundary term that multiplies the value j of the test functions.
  Matrix by_parts = Matrix::Zero(variables.n_jets(), variables.n_jets());
  for (int t = 0; t < variables.n_tests(); ++t)
    if (const int first = t * (dim + 1); variables.test_spaces[t] != TestSpace::hdiv)
      by_parts.row(first).segment(first + 1, dim) = normal.head(dim);
    else
      by_parts.col(first + dim).segment(first, dim) = normal.head(dim);

  const Matrix face_form = equation.face_form_for(normal);
  Matrix factor = normal_matrix(face_form.transpose());
  // The form does not see the normal component of a tangential trace, which is zero.
  for (int k = 0; k < variables.n_interfaces(); ++k)
    if (variables.interface_components[k].axis == 0)
      factor.block(k, k, dim, dim) += normal.head(dim).lazyProduct(normal.head(dim).transpose());
  if (!cholesky(factor))
    throw std::runtime_error("the equation's face form does not involve every interface variable.");
  Matrix result = -product(face_form, by_parts);
  solve_factorized(factor, result);
  return result;
}

Matrix interfaces_from_fields(const Equation &equation, const Positions &points, int region,
                              const Matrix &normals, const Matrix &fields) {
  const Matrix form =
      equation.form_values_at(points, equation.coefficients_at(points, region), fields);
  Matrix values(points.cols(), equation.variables().n_interfaces());
  Matrix implied;
  for (Index q = 0; q < points.cols(); ++q) {
    if (q == 0 || normals.row(q) != normals.row(q - 1))
      implied = implied_interfaces(equation, normals.row(q));
    values.row(q) = form.row(q).lazyProduct(implied.transpose());
  }
  return values;
}

Matrix adjoint_at(const CellForm &form, Index point) {
  Matrix adjoint(form.adjoint.size(), form.field_scales.cols());
  for (Index jet = 0; jet < adjoint.rows(); ++jet)
    adjoint.row(jet) = form.adjoint[jet].row(point);
  return adjoint;
}

} // namespace dpgstar
