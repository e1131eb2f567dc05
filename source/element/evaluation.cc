#include "element/evaluation.h"

#include "base/assertion.h"

namespace dpgstar {

Matrix field_values(const CellClass &cell, const Matrix &coefficients) {
  DPGSTAR_ASSERT(coefficients.rows() % cell.reference.n_field_dofs() == 0,
                 "the coefficients are those of whole fields at the cell's order");
  const Matrix &table = cell.reference.field_values;
  const Index n_columns = coefficients.size() / table.cols();
  Matrix values(coefficients.rows() / table.cols() * table.rows(), coefficients.cols());
  assign_product(Matrix::Map(values.data(), table.rows(), n_columns), table,
                 Matrix::Map(coefficients.data(), table.cols(), n_columns));
  return values;
}

Matrix integrate_with_fields(const CellClass &cell, const Matrix &density) {
  DPGSTAR_ASSERT(density.rows() % cell.reference.n_points() == 0,
                 "a density has whole components at the cell's points");
  const Matrix table = cell.weights().asDiagonal() * cell.reference.field_values;
  return transposed_product(
             table, Matrix::Map(density.data(), table.rows(), density.size() / table.rows()))
      .reshaped(Eigen::AutoSize, density.cols());
}

Jets test_jets(const CellClass &cell, const Matrix &coefficients) {
  DPGSTAR_ASSERT(coefficients.rows() == cell.reference.tests.size(),
                 "the coefficients are those of the cell's test basis");
  const ReferenceElement &reference = cell.reference;
  Jets jets(cell.formulation.variables().n_jets(),
            Matrix::Zero(reference.n_points(), coefficients.cols()));
  for (std::size_t b = 0; b < reference.tests.blocks().size(); ++b) {
    const TestBasis::Block &block = reference.tests.blocks()[b];
    for (std::size_t t = 0; t < block.terms.size(); ++t)
      add_product(jets[block.terms[t].jet], 1, reference.test_values[b][t],
                  coefficients.middleRows(block.first, block.size));
  }
  jets = push_forward(cell.formulation.variables(), cell.points(), jets);
  for (Matrix &entry : jets)
    if (entry.size() == 0)
      entry.setZero(reference.n_points(), coefficients.cols());
  return jets;
}

Matrix test_values(const CellClass &cell, const Matrix &coefficients) {
  return test_values(cell, test_jets(cell, coefficients));
}

Matrix test_values(const CellClass &cell, const Jets &jets) {
  const std::vector<int> entries = cell.formulation.variables().value_jets();
  Matrix values(static_cast<Index>(entries.size()) * cell.reference.n_points(), jets[0].cols());
  for (std::size_t c = 0; c < entries.size(); ++c)
    component_of(values, cell, static_cast<Index>(c)) = jets[entries[c]];
  return values;
}

Jets face_test_jets(const CellClass &cell, int face, const Matrix &coefficients) {
  DPGSTAR_ASSERT(coefficients.rows() == cell.reference.tests.size(),
                 "the coefficients are those of the cell's test basis");
  Jets jets(cell.formulation.variables().n_jets());
  for (std::size_t b = 0; b < cell.reference.tests.blocks().size(); ++b) {
    const TestBasis::Block &block = cell.reference.tests.blocks()[b];
    jets[block.terms.front().jet] = product(cell.reference.face_test_values[face][b],
                                            coefficients.middleRows(block.first, block.size));
  }
  return push_forward(cell.formulation.variables(), cell.face_points(face), jets);
}

Matrix integrate_with_tests(const CellClass &cell, const Jets &density) {
  const ReferenceElement &reference = cell.reference;
  const Jets pulled =
      weighted(pull_back(cell.formulation.variables(), cell.points(), density), cell.weights());
  Matrix integrals;
  for (std::size_t b = 0; b < reference.tests.blocks().size(); ++b) {
    const TestBasis::Block &block = reference.tests.blocks()[b];
    for (std::size_t t = 0; t < block.terms.size(); ++t)
      if (const Matrix &entry = pulled[block.terms[t].jet]; entry.size() > 0) {
        if (integrals.size() == 0)
          integrals.setZero(reference.tests.size(), entry.cols());
        add_transposed_product(integrals.middleRows(block.first, block.size), 1,
                               reference.test_values[b][t], entry);
      }
  }
  return integrals;
}

Jets on_test_values(const CellClass &cell, const Matrix &density) {
  const std::vector<int> entries = cell.formulation.variables().value_jets();
  Jets jets(cell.formulation.variables().n_jets());
  for (Index c = 0; c < density.rows() / cell.reference.n_points(); ++c)
    jets[entries[c]] = component_of(density, cell, c);
  return jets;
}

DenseVector integrate_squares(const CellClass &cell, const ConstMatrixView &values) {
  return transposed_product(values.cwiseAbs2(),
                            cell.weights().replicate(values.rows() / cell.reference.n_points(), 1));
}

} // namespace dpgstar
