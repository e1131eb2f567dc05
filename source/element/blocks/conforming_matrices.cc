#include "element/blocks/conforming_matrices.h"

#include "element/evaluation.h"

namespace dpgstar {
namespace {

/// Linear forms in the trial jets, at the trial functions.
Jets at_trial_functions(const CellClass &cell, const Jets &forms) {
  const Jets trial =
      push_forward(cell.reference.conforming->functions, cell.points(), cell.reference.trial_jets);
  Jets values(forms.size());
  for (std::size_t i = 0; i < forms.size(); ++i) {
    values[i].setZero(cell.reference.n_points(), cell.reference.conforming->coefficients.cols());
    for (std::size_t jet = 0; jet < trial.size(); ++jet)
      if (const auto factor = forms[i].col(static_cast<Index>(jet)); !factor.isZero(0))
        values[i] += factor.asDiagonal() * trial[jet];
  }
  return values;
}

} // namespace

Matrix conforming_form_matrix(const CellClass &cell, const CellForm &form) {
  return integrate_with_tests(cell, at_trial_functions(cell, form.adjoint));
}

Matrix conforming_field_map(const CellClass &cell, const CellForm &form) {
  const Jets fields = at_trial_functions(cell, form.fields);
  const Matrix projection = cell.reference.weights.asDiagonal() * cell.reference.field_values;
  Matrix map(projection.cols() * static_cast<Index>(fields.size()), fields[0].cols());
  for (std::size_t i = 0; i < fields.size(); ++i)
    map.middleRows(static_cast<Index>(i) * projection.cols(), projection.cols()) =
        transposed_product(projection, fields[i]);
  return map;
}

} // namespace dpgstar
