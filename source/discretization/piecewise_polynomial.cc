#include "discretization/piecewise_polynomial.h"

#include "base/text.h"
#include "discretization/point_search.h"
#include "element/evaluation.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

std::vector<Variable> shared_tests(const Formulation &formulation) {
  const std::vector<Variable> &all = formulation.variables().tests;
  return {all.begin(), formulation.others.empty() ? all.end() : all.begin() + 1};
}

Index n_components_of(const std::vector<Variable> &variables) {
  return variables.back().first + variables.back().n_components;
}

PiecewisePolynomial without_values(const Discretization &discretization,
                                   std::vector<Variable> variables, int shift) {
  const int n = discretization.cells().n_owned();
  return {std::move(variables), shift, std::vector<Matrix>(n), std::vector<DenseVector>(n),
          std::vector<AxisOrders>(n)};
}

void fill(PiecewisePolynomial &function, const Batch &batch, const Matrix &coefficients,
          const DenseVector &weights, int degree) {
  for (Index j = 0; j < batch.size(); ++j) {
    function.coefficients[batch.cells[j]] =
        coefficients.col(j).reshaped(Eigen::AutoSize, weights.size());
    function.weights[batch.cells[j]] = weights;
    function.degrees[batch.cells[j]] =
        batch.blocks->orders.fields + (degree - batch.reference().order);
  }
}

} // namespace

int PiecewisePolynomial::shift_of_fields(const Formulation &formulation) {
  return (formulation.others.empty() ? formulation : formulation.others[0]).settings.field_shift();
}

PiecewisePolynomial PiecewisePolynomial::from_fields(const Discretization &discretization,
                                                     const CellValues &fields) {
  PiecewisePolynomial result = without_values(discretization, discretization.variables().fields,
                                              shift_of_fields(discretization.formulation));
  discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
    const int degree = batch.reference().field_degree;
    fill(result, batch,
         in_higher_degree(discretization.cells().dim, fields[b], degree,
                          batch.reference().order + result.shift),
         batch.blocks->mean_field_scales().cwiseInverse(), degree);
  });
  return result;
}

PiecewisePolynomial PiecewisePolynomial::from_coefficients(const Discretization &discretization,
                                                           std::vector<Variable> variables,
                                                           const CellValues &coefficients) {
  PiecewisePolynomial result = without_values(discretization, std::move(variables),
                                              shift_of_fields(discretization.formulation));
  discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
    fill(result, batch, coefficients[b], DenseVector::Ones(n_components_of(result.variables)),
         batch.reference().field_degree);
  });
  return result;
}

Matrix PiecewisePolynomial::test_coefficients(const Discretization &discretization,
                                              const CellClass &cell, const Matrix &tests) {
  const ReferenceElement &reference = cell.reference;
  const Matrix values = test_values(cell, tests)
                            .topRows(n_components_of(shared_tests(discretization.formulation)) *
                                     reference.n_points());
  return transposed_product(
             reference.test_projection,
             Matrix::Map(values.data(), reference.n_points(), values.size() / reference.n_points()))
      .reshaped(Eigen::AutoSize, tests.cols());
}

PiecewisePolynomial PiecewisePolynomial::from_tests(const Discretization &discretization,
                                                    const CellValues &tests) {
  PiecewisePolynomial result =
      without_values(discretization, shared_tests(discretization.formulation),
                     discretization.formulation.settings.enrichment);
  discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
    std::vector<int> test_of = batch.blocks->formulation.variables().value_jets();
    test_of.resize(n_components_of(result.variables));
    for (int &jet : test_of)
      jet /= discretization.cells().dim + 1;
    fill(result, batch, test_coefficients(discretization, *batch.blocks, tests[b]),
         batch.blocks->mean_test_scales()(test_of), batch.reference().order + result.shift);
  });
  return result;
}

DenseVector PiecewisePolynomial::at(const Position &point, const CellTable &table) const {
  const Index n_components = n_components_of(variables);
  // The last entry counts the cells.
  DenseVector sums = DenseVector::Zero(n_components + 1);
  for (const auto &[c, reference] : cells_with(point, table, {1e-11, 1e-7, 1e-3})) {
    sums.head(n_components) +=
        product(legendre_table(table.dim, table.cells[c].order + shift, point_grid(reference)),
                coefficients[c])
            .transpose();
    ++sums[n_components];
  }
  sums = global_sum(sums, table.comm());
  if (sums[n_components] > 0)
    return sums.head(n_components) / sums[n_components];
  throw InputError("the point " + point_text(point, point.z() == 0 ? table.dim : 3) +
                   " is outside the mesh.");
}

} // namespace dpgstar
