#include "estimators/influence.h"

#include "element/evaluation.h"

namespace dpgstar {

Jets BlockInfluence::in_batch(std::size_t batch) const {
  return test_jets(*discretization.batches()[batch].blocks, coefficients[batch]);
}

Jets BlockInfluence::in_cell(int cell) const {
  const auto [b, column] = discretization.place_of(cell);
  return test_jets(discretization.class_of(cell), coefficients[b].col(column));
}

Jets BlockInfluence::on_face(int cell, int face) const {
  const auto [b, column] = discretization.place_of(cell);
  return face_test_jets(discretization.class_of(cell), face, coefficients[b].col(column));
}

DenseVector BlockInfluence::reactions() const {
  DenseVector all = DenseVector::Zero(discretization.boundary.values.size());
  discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
    const std::shared_ptr<const CellFactors> factors = batch.blocks->factors();
    const Matrix &whitened = solution.whitened[b];
    Matrix local = -transposed_product(factors->remainder, whitened);
    add_transposed_product(local, -1, factors->coupling,
                           transposed_product(factors->field_range, whitened));
    if (const Matrix &of_goal = part_of(load.interfaces, b); of_goal.size() > 0)
      local += of_goal;
    discretization.scatter(batch, local, all.data());
  });
  return all;
}

} // namespace dpgstar
