#include "estimators/dual_indicator.h"

#include "element/evaluation.h"

namespace dpgstar {

Matrix pointwise_residual(const DualProblem &dual, std::size_t b, const Batch &batch) {
  const CellClass &cell = *batch.blocks;
  const CellForm form = cell.form();
  const Jets jets = test_jets(cell, dual.influence_function[b]);
  Matrix residual(form.field_scales.size(), batch.size());
  for (Index i = 0; i < form.field_scales.cols(); ++i)
    component_of(residual, cell, i) = apply_form(form.adjoint, i, jets);
  if (const Matrix &density = part_of(dual.density.fields, b); density.size() > 0)
    residual -= density;
  residual.array().colwise() *= form.field_scales.reshaped().array();
  return residual;
}

} // namespace dpgstar
