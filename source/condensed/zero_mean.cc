#include "condensed/zero_mean.h"

#include "algebra/decompositions.h"
#include "element/evaluation.h"
#include "problem/free_modes.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

Index n_modes(const Discretization &discretization) {
  return static_cast<Index>(discretization.problem.free_modes.size());
}

/// A mode's gauge at the quadrature points, in the measure of the body.
Matrix gauge_on(const Discretization &discretization, const Batch &batch, Index m) {
  return discretization.sample(batch, [&](int, const Positions &points, int) -> Matrix {
    return gauge_weights(discretization.problem, points).asDiagonal() *
           discretization.problem.free_modes[m].gauge_at(points);
  });
}

/// The coefficients of a mode's fields. A curved cell can hold only their projection.
Matrix fields_of_mode(const Discretization &discretization, const Batch &batch, Index m) {
  const ReferenceElement &reference = batch.reference();
  const FreeMode &mode = discretization.problem.free_modes[m];
  Matrix coefficients =
      Matrix::Zero(mode.coefficients.cols() * reference.n_field_dofs(), batch.size());
  if (mode.coefficients.topRows(3).isZero(0)) { // The first Legendre polynomial is 1.
    for (Index i = 0; i < mode.coefficients.cols(); ++i)
      coefficients.row(i * reference.n_field_dofs()).setConstant(mode.coefficients(3, i));
    return coefficients;
  }
  const Matrix values = discretization.sample(
      batch, [&](int, const Positions &points, int) { return mode.fields_at(points); });
  coefficients.reshaped() =
      transposed_product(reference.weights.asDiagonal() * reference.field_values,
                         Matrix(values.reshaped(reference.n_points(), Eigen::AutoSize)))
          .reshaped();
  return coefficients;
}

/// The integrals of each gauge, a row each, against each mode and then against these fields, if
/// any.
Matrix gauge_products(const Discretization &discretization, const CellValues &fields) {
  const Index n = n_modes(discretization);
  Matrix sums = Matrix::Zero(n, n + 1);
  discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
    std::vector<Matrix> columns;
    columns.reserve(n + 1);
    for (Index k = 0; k < n; ++k)
      columns.push_back(fields_of_mode(discretization, batch, k));
    if (!fields.empty())
      columns.push_back(fields[b]);
    for (Index m = 0; m < n; ++m) {
      const Matrix moments =
          integrate_with_fields(*batch.blocks, gauge_on(discretization, batch, m));
      for (std::size_t k = 0; k < columns.size(); ++k)
        sums(m, static_cast<Index>(k)) += moments.cwiseProduct(columns[k]).sum();
    }
  });
  return global_sum(DenseVector(sums.reshaped()), discretization.comm()).reshaped(n, n + 1);
}

/// A row for each fixed dof, with the modes' values there, and then that of `dofs`. Collective.
Matrix at_fixed_dofs(const Discretization &discretization, const DenseVector &dofs) {
  const Index n = n_modes(discretization);
  Matrix rows = Matrix::Zero(n, n + 1);
  for (Index m = 0; m < n; ++m)
    if (const int fixed = discretization.boundary.fixed_dofs[m]; fixed >= 0)
      rows.row(m) << discretization.boundary.modes.row(fixed), dofs[fixed];
  return global_sum(DenseVector(rows.reshaped()), discretization.comm()).reshaped(n, n + 1);
}

} // namespace

void remove_mean(const Discretization &discretization, Solution &solution) {
  const Index n = n_modes(discretization);
  if (n == 0)
    return;
  const Matrix products = gauge_products(discretization, solution.fields);
  add_modes(discretization, -solve_square(products.leftCols(n), products.col(n)), solution);
}

void add_modes(const Discretization &discretization, const DenseVector &amounts,
               Solution &solution) {
  for (Index m = 0; m < amounts.size(); ++m) {
    discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
      solution.fields[b] += amounts[m] * fields_of_mode(discretization, batch, m);
    });
    solution.interfaces += amounts[m] * discretization.boundary.modes.col(m);
  }
}

DenseVector modes_in(const Discretization &discretization, const DenseVector &dofs) {
  const Index n = n_modes(discretization);
  if (n == 0)
    return {};
  const Matrix rows = at_fixed_dofs(discretization, dofs);
  return solve_square(rows.leftCols(n), rows.col(n));
}

void balance_modes(const Discretization &discretization, DenseVector &residual) {
  const Index n = n_modes(discretization);
  if (n == 0)
    return;
  const BoundaryValues &boundary = discretization.boundary;
  const DenseVector loads = solve_square(
      at_fixed_dofs(discretization, residual).leftCols(n).transpose(),
      global_sum(DenseVector(transposed_product(boundary.modes, residual)), discretization.comm()));
  for (Index m = 0; m < n; ++m)
    if (boundary.fixed_dofs[m] >= 0)
      residual[boundary.fixed_dofs[m]] = -loads[m];
}

DenseVector free_part_of(const Discretization &discretization, DenseVector guess) {
  if (n_modes(discretization) > 0)
    guess -= discretization.boundary.modes.lazyProduct(modes_in(discretization, guess));
  guess.tail(guess.size() - discretization.space.exchange().n_owned()).setZero();
  finish_assembly(discretization, guess.data());
  return guess;
}

Density without_constants(const Discretization &discretization, Density density) {
  const Index n = n_modes(discretization);
  if (n == 0)
    return density;
  const Load load = dual_load(discretization, density);
  DenseVector of_modes = DenseVector::Zero(n);
  discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
    for (Index m = 0; m < n; ++m) {
      if (load.fields[b].size() > 0)
        of_modes[m] += load.fields[b].cwiseProduct(fields_of_mode(discretization, batch, m)).sum();
      if (load.interfaces[b].size() > 0)
        of_modes[m] += load.interfaces[b]
                           .cwiseProduct(discretization.gather(
                               batch, discretization.boundary.modes.col(m).data()))
                           .sum();
    }
  });
  of_modes = global_sum(of_modes, discretization.comm());
  const DenseVector amounts =
      solve_square(gauge_products(discretization, {}).leftCols(n).transpose(), of_modes);
  density.fields.resize(discretization.batches().size());
  discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
    Matrix part = amounts[0] * gauge_on(discretization, batch, 0);
    for (Index m = 1; m < n; ++m)
      part += amounts[m] * gauge_on(discretization, batch, m);
    Matrix &values = density.fields[b];
    values = values.size() == 0 ? Matrix(-part) : Matrix(values - part);
    // What is left of a constant weight must be exactly zero, to be known as no goal at all.
    if (values.lpNorm<Eigen::Infinity>() <= 1e-12 * part.lpNorm<Eigen::Infinity>())
      values.setZero();
  });
  return density;
}

} // namespace dpgstar
