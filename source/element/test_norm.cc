#include "element/test_norm.h"

#include "element/cell_class.h"

namespace dpgstar {

const std::vector<Expression> &TestNorm::coefficients() const {
  static const std::vector<Expression> none;
  return none;
}

double thickness(const CellClass &cell) {
  double largest = 0;
  for (int face = 0; face < 2 * cell.shape.dim; ++face)
    largest = std::max(largest, cell.face_points(face).area_vectors(face).rowwise().norm().dot(
                                    cell.reference.face_weights));
  return cell.weights().sum() / largest;
}

DenseVector value_weights(const CellClass &cell, const CellForm &form, int test) {
  const Formulation &formulation = cell.formulation;
  DenseVector weights = form.test_scales.col(test).unaryExpr(
      [&](double own) { return formulation.value_scale(test, own); });
  // The condensed matrix loses (alpha h)^2 of conditioning through the constants in H1 and the
  // gradients in H(curl), so alpha rises in cells that are too small for it.
  constexpr double thinnest_share = 1e-4;
  const double thinnest = thinnest_share * formulation.body_length / formulation.norm_weight;
  // No face is this large, so most cells need not measure theirs.
  const double most_area = 4 * std::pow(cell.shape.extent(), cell.shape.dim - 1);
  if (const TestSpace space = formulation.variables().test_spaces[test];
      (space == TestSpace::h1 || space == TestSpace::hcurl) &&
      cell.weights().sum() < thinnest * most_area)
    weights *= std::max(1.0, thinnest / thickness(cell));
  return weights;
}

} // namespace dpgstar
