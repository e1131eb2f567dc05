#include "forms/affine_face_form.h"

namespace dpgstar {

AffineFaceForm::AffineFaceForm(const Equation &equation)
    : constant(
          (equation.face_form_for(Position::UnitX()) + equation.face_form_for(-Position::UnitX())) /
          2) {
  per_normal.fill(Matrix::Zero(constant.rows(), constant.cols()));
  for (int axis = 0; axis < equation.variables().dim; ++axis)
    per_normal[axis] = equation.face_form_for(Position::Unit(axis)) - constant;
}

Matrix AffineFaceForm::at(const Position &normal) const {
  return constant + normal[0] * per_normal[0] + normal[1] * per_normal[1] +
         normal[2] * per_normal[2];
}

Position oblique_normal(int dim) {
  return Position(1, 2, dim == 3 ? 3 : 0).normalized();
}

} // namespace dpgstar
