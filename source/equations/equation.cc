#include "equations/coefficients.h"
#include "formulas/formula.h"

#include <dpgstar/base/errors.h>
#include <dpgstar/equations/equation.h>

namespace dpgstar {
namespace {

Matrix for_each_point(const Matrix &rows, Index n_points) {
  return rows.rows() == n_points ? rows : Matrix(rows.replicate(n_points, 1));
}

/// A step that changes no coefficient by more than a thousandth. One that is zero is taken to be of
/// the size of the smallest other, or 1.
double first_step(const Eigen::ArrayXd &values, const Eigen::ArrayXd &rates) {
  const double for_zero = (values != 0).select(values.abs(), 1).min(1).minCoeff();
  const double step =
      1e-3 * ((values != 0).select(values.abs(), for_zero) / rates.abs()).minCoeff();
  return std::isfinite(step) ? step : 0;
}

} // namespace

Matrix Equation::form_slope_at(const Positions &points, const Matrix &coefficients,
                               const Matrix &rate, const Matrix &state) const {
  const Matrix values = for_each_point(coefficients, points.cols());
  const Matrix rates = for_each_point(rate, points.cols());
  const Matrix here = form_values_at(points, values, state);
  DenseVector steps(points.cols());
  for (Index q = 0; q < steps.size(); ++q)
    steps[q] = first_step(values.row(q), rates.row(q));
  const auto change = [&](double n_steps) -> Matrix {
    return form_values_at(points, values + n_steps * steps.asDiagonal() * rates, state) - here;
  };
  // A statement takes its coefficients as plain numbers. So this is a difference of fourth order,
  // to one side, since a coefficient may be at the end of its range.
  const auto difference = [&]() -> Matrix {
    Matrix first = change(1);
    // Round-off would drown the change of a coefficient that is nearly zero.
    for (int round = 0; round < 3; ++round) {
      const Eigen::ArrayXd shares =
          (first.array().abs() / (here.array().abs() + 1e-300)).rowwise().maxCoeff();
      const auto is_drowned =
          shares < 1e-6 && steps.array() != 0 &&
          (shares > 0 || (values.array().abs() < 1e-9 && rates.array() != 0).rowwise().any());
      if (!is_drowned.any())
        break;
      steps.array() *= is_drowned.select((1e-4 / shares).min(1e6), 1);
      first = change(1);
    }
    const DenseVector inverse = (steps.array() != 0).select(steps.cwiseInverse(), 0);
    return inverse.asDiagonal() * (4 * first - 3 * change(2) + change(3) * 4 / 3 - change(4) / 4);
  };
  try {
    return difference();
  } catch (const DataError &) {
    steps = -steps;
    return difference();
  }
}

Formulas Equation::own_source() const {
  return {};
}

bool Equation::has_constant_coefficients() const {
  return are_constant(coefficients);
}

Matrix Equation::coefficients_at(const Positions &points, int region) const {
  return side_by_side(coefficients, points, region);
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
