#include <dpgstar/equations/equation.h>

#include <algorithm>

namespace dpgstar {

bool Equation::has_constant_coefficients() const {
  return std::all_of(coefficients.begin(), coefficients.end(),
                     [](const Expression &coefficient) { return coefficient.is_constant(); });
}

Matrix Equation::coefficients_at(const Positions &points, int region) const {
  Matrix values(points.cols(), 0);
  for (const Expression &coefficient : coefficients) {
    values.conservativeResize(Eigen::NoChange, values.cols() + coefficient.n_components());
    values.rightCols(coefficient.n_components()) = coefficient(points, region);
  }
  return values;
}

Matrix Equation::possible_coefficients(Matrix values) const {
  Index column = 0;
  for (const Expression &coefficient : coefficients)
    for (int c = 0; c < coefficient.n_components(); ++c, ++column)
      if (!coefficient.is_zero(c))
        values.col(column) = (values.col(column).array() == 0).select(1e-150, values.col(column));
  return values;
}

} // namespace dpgstar
