#include "error_bar/regularization_doubt.h"

#include "element/evaluation.h"

namespace dpgstar {

DenseVector regularization_changes(const SolvedPair &solved) {
  const Discretization &discretization = solved.discretization;
  const Equation &used = *discretization.problem.equation;
  const std::shared_ptr<const Equation> other = used.unregularized();
  if (other == nullptr)
    return DenseVector::Zero(discretization.cells().n_owned());
  return discretization.map_cells([&](std::size_t b, const Batch &batch) {
    const CellClass &cell = *batch.blocks;
    DenseVector changes = DenseVector::Zero(batch.size());
    const CellShape &shape = discretization.cells().shapes[batch.cells[0]];
    const Positions points = cell.points().positions(shape.origin);
    const Matrix coefficients = used.coefficients_at(points, shape.region);
    const Matrix any_fields = Matrix::Ones(points.cols(), used.variables().n_fields());
    const auto change_at = [&](const Matrix &fields) -> Matrix {
      return other->form_values_at(points, coefficients, fields) -
             used.form_values_at(points, coefficients, fields);
    };
    if (change_at(any_fields).isZero(0))
      return changes;
    const Matrix fields = field_values(cell, solved.primal.fields[b]);
    const Jets jets = solved.influence.in_batch(b);
    for (Index k = 0; k < changes.size(); ++k) {
      const Matrix change = change_at(fields.col(k).reshaped(points.cols(), Eigen::AutoSize));
      for (Index j = 0; j < change.cols(); ++j)
        if (jets[j].size() > 0)
          changes[k] -= cell.weights().dot(change.col(j).cwiseProduct(jets[j].col(k)));
    }
    return changes;
  });
}

} // namespace dpgstar
