#include <dpgstar/base/errors.h>
#include <dpgstar/element/cell_class.h>
#include <dpgstar/element/cell_matrices.h>

namespace dpgstar {

CellClass::CellClass(const Formulation &formulation, const ReferenceElement &reference,
                     CellShape shape, Matrix coefficients, double spare_bytes)
    : formulation(formulation), reference(reference), shape(std::move(shape)),
      points(this->shape, reference.grid),
      weights(reference.weights.cwiseProduct(points.determinant)),
      coefficients(std::move(coefficients)) {
  if (!(weights.minCoeff() > 0))
    throw DataError(this->shape.place() + " is tangled.");
  for (int face = 0; face < 2 * this->shape.dim; ++face)
    faces.emplace_back(this->shape, face_grid(this->shape.dim, face, reference.nodes));
  const CellForm pointwise = form();
  test_means = transposed_product(pointwise.test_scales, reference.weights);
  field_means = transposed_product(pointwise.field_scales, reference.weights);
  const auto formed = std::make_shared<const CellFactors>(form_factors(pointwise));
  schur_complement = normal_matrix(formed->remainder());
  if (formed->bytes() <= spare_bytes)
    kept = formed;
}

CellForm CellClass::form() const {
  const Positions where = points.positions(shape.origin).leftCols(coefficients.rows());
  CellForm result = formulation.equation->cell_form_at(where, coefficients, formulation.length);
  if (coefficients.rows() == 1) {
    const auto spread = [&](Matrix &row) { row = row.replicate(points.size(), 1).eval(); };
    std::for_each(result.adjoint.begin(), result.adjoint.end(), spread);
    spread(result.field_scales);
    spread(result.test_scales);
  }
  return result;
}

std::shared_ptr<const CellFactors> CellClass::factors() const {
  return kept ? kept : std::make_shared<const CellFactors>(form_factors(form()));
}

CellFactors CellClass::form_factors(const CellForm &pointwise) const {
  const Index n_fields = reference.n_field_dofs() * formulation.variables().n_fields();
  CellFactors result;
  const Matrix gram = gram_factor(*this, pointwise);
  result.gram = PackedLower(gram);
  result.whitened = form_matrix(*this, pointwise);
  solve_lower(gram, result.whitened);

  auto fields = result.whitened.leftCols(n_fields);
  auto interfaces = result.whitened.rightCols(reference.interfaces.size());
  result.field_factor = normal_matrix(fields);
  if (!cholesky(result.field_factor))
    throw std::runtime_error("the equation does not determine the fields on " + shape.place() +
                             ". Are the coefficients of a sane size?");
  solve_lower_transposed_from_right(result.field_factor, fields);
  result.coupling = transposed_product(fields, interfaces);
  add_product(interfaces, -1, fields, result.coupling);
  return result;
}

} // namespace dpgstar
