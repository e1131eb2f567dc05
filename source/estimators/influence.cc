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
    Matrix local = -transposed_product(batch.blocks->condensation().on_interfaces, coefficients[b]);
    if (const Matrix &of_goal = part_of(load.interfaces, b); of_goal.size() > 0)
      local += of_goal;
    discretization.scatter(batch, local, all.data());
  });
  return all;
}

} // namespace dpgstar
