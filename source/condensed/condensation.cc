#include "condensed/condensation.h"

#include "base/assertion.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

Matrix or_zeros(const Matrix &values, Index rows, Index cols) {
  return values.size() == 0 ? Matrix::Zero(rows, cols) : values;
}

double dot(const Matrix &a, const Matrix &b) {
  DPGSTAR_ASSERT(a.size() == 0 || (a.rows() == b.rows() && a.cols() == b.cols()),
                 "a load has the size of what it acts on");
  return a.size() == 0 ? 0 : a.cwiseProduct(b).sum();
}

} // namespace

CondensedLoad::CondensedLoad(const Discretization &discretization, const Load &load)
    : discretization(&discretization), boundary_values(load.boundary_values(discretization)),
      field_part(discretization.batches().size()), test_part(discretization.batches().size()),
      free_part(DenseVector::Zero(discretization.space.exchange().n_local())),
      trial_part(free_part) {
  discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
    TrialLoad trial = trial_load(load, b, batch);
    Matrix of_trial =
        -or_zeros(trial.interfaces, batch.reference().interfaces.size(), batch.size());
    Matrix local = Matrix::Zero(of_trial.rows(), batch.size());
    if (boundary_values != nullptr)
      if (const Matrix values = discretization.gather(batch, boundary_values->data());
          !values.isZero(0))
        add_product(local, -1, batch.blocks->condensed(), values);

    const Matrix &tests = part_of(load.tests, b);
    Matrix &fields = trial.interior;
    if (tests.size() > 0 || fields.size() > 0) {
      const std::shared_ptr<const CellFactors> factors = batch.blocks->factors();
      Matrix &z = field_part[b] = Matrix::Zero(factors->coupling.rows(), batch.size());
      Matrix &l = test_part[b] = or_zeros(tests, factors->gram.rows(), batch.size());
      if (tests.size() > 0) {
        factors->gram.solve(l);
        z = transposed_product(factors->field_range, l);
        add_transposed_product(local, 1, factors->remainder, l);
      }
      if (fields.size() > 0) {
        solve_lower(factors->field_factor, fields);
        z -= fields;
        add_transposed_product(of_trial, 1, factors->coupling, fields);
      }
      add_product(l, -1, factors->field_range, z);
    }
    if (!local.isZero(0))
      discretization.scatter(batch, local, free_part.data());
    if (!of_trial.isZero(0))
      discretization.scatter(batch, of_trial, trial_part.data());
  });
  finish_assembly(discretization, free_part.data());
  finish_assembly(discretization, trial_part.data());
  free_part += trial_part;
}

DenseVector CondensedLoad::residual(const Solution &solution) const {
  DenseVector result = trial_part;
  discretization->for_each_batch([&](std::size_t b, const Batch &batch) {
    discretization->scatter(
        batch, transposed_product(batch.blocks->factors()->remainder, solution.whitened[b]),
        result.data());
  });
  finish_assembly(*discretization, result.data());
  return result;
}

void CondensedLoad::add_multipliers(const CellValues &multipliers) {
  DPGSTAR_ASSERT(discretization->formulation.settings.has_multipliers() &&
                     multipliers.size() == field_part.size(),
                 "multipliers come from local conservation, with a matrix per batch");
  discretization->for_each_batch([&](std::size_t b, const Batch &batch) {
    const CellBalance &balance = batch.blocks->balance();
    const Matrix in_range = product(balance.on_fields, multipliers[b]);
    field_part[b] = or_zeros(field_part[b], in_range.rows(), batch.size()) + in_range;
    test_part[b] = or_zeros(test_part[b], balance.directions.rows(), batch.size()) +
                   product(balance.directions, multipliers[b]);
    add_product(test_part[b], -1, batch.blocks->factors()->field_range, in_range);
  });
}

Solution CondensedLoad::recover(const DenseVector &free_dofs) const {
  DPGSTAR_ASSERT(free_dofs.size() == free_part.size(),
                 "interface dofs have an entry per local dof");
  Solution solution{free_dofs, CellValues(field_part.size()), CellValues(field_part.size())};
  discretization->space.exchange().update(solution.interfaces.data());
  if (boundary_values != nullptr)
    solution.interfaces += *boundary_values;
  discretization->for_each_batch([&](std::size_t b, const Batch &batch) {
    const std::shared_ptr<const CellFactors> factors = batch.blocks->factors();
    const Matrix local = discretization->gather(batch, solution.interfaces.data());
    Matrix &fields = solution.fields[b] =
        or_zeros(field_part[b], factors->coupling.rows(), batch.size());
    add_product(fields, -1, factors->coupling, local);
    solve_lower_transposed(factors->field_factor, fields);
    fields = batch.blocks->fields_of(std::move(fields), local);
    Matrix &whitened = solution.whitened[b] =
        or_zeros(test_part[b], factors->gram.rows(), batch.size());
    add_product(whitened, -1, factors->remainder, local);
  });
  return solution;
}

void finish_assembly(const Discretization &discretization, double *vector) {
  const GhostExchange &exchange = discretization.space.exchange();
  exchange.add_to_owners(vector);
  for (const int dof : discretization.boundary.not_free)
    vector[dof] = 0;
  std::fill(vector + exchange.n_owned(), vector + exchange.n_local(), 0.0);
}

CellValues test_function(const Discretization &discretization, const Solution &solution) {
  DPGSTAR_ASSERT(solution.whitened.size() == discretization.batches().size(),
                 "the solution has a test function on this discretization");
  return discretization.map_batches([&](std::size_t b, const Batch &batch) {
    Matrix coefficients = solution.whitened[b];
    batch.blocks->factors()->gram.solve_transposed(coefficients);
    return coefficients;
  });
}

Matrix without_multipliers(const Discretization &discretization, const Batch &batch,
                           Matrix whitened) {
  if (!discretization.formulation.settings.has_multipliers())
    return whitened;
  const Matrix &directions = batch.blocks->balance().directions;
  const Matrix factor = cholesky_factor_by_qr(directions);
  Matrix multipliers = transposed_product(directions, whitened);
  solve_factorized(factor, multipliers);
  add_product(whitened, -1, directions, multipliers);
  return whitened;
}

DenseVector primal_indicators(const Discretization &discretization, const Solution &solution) {
  DPGSTAR_ASSERT(solution.whitened.size() == discretization.batches().size(),
                 "the solution has a residual on this discretization");
  return discretization.map_cells([&](std::size_t b, const Batch &batch) -> DenseVector {
    return without_multipliers(discretization, batch, solution.whitened[b]).colwise().norm();
  });
}

DenseVector field_norms(const Discretization &discretization, const CellValues &fields) {
  const auto norms = [&](std::size_t b, const Batch &batch) -> DenseVector {
    const CellClass &cell = *batch.blocks;
    const DenseVector weights = cell.mean_field_scales()
                                    .cwiseInverse()
                                    .transpose()
                                    .replicate(cell.reference.n_field_dofs(), 1)
                                    .reshaped();
    return std::sqrt(cell.weights().sum()) * (weights.asDiagonal() * fields[b]).colwise().norm();
  };
  return discretization.map_cells(norms);
}

double field_norm(const Discretization &discretization, const CellValues &fields) {
  return global_norm(field_norms(discretization, fields), discretization.comm());
}

double test_norm(const Discretization &discretization, const Solution &solution) {
  double sum = 0;
  for (const Matrix &whitened : solution.whitened)
    sum += whitened.squaredNorm();
  return std::sqrt(global_sum(sum, discretization.comm()));
}

double apply_to_tests(const Discretization &discretization, const Load &load,
                      const CellValues &tests) {
  double sum = 0;
  for (std::size_t b = 0; b < tests.size(); ++b)
    sum += dot(part_of(load.tests, b), tests[b]);
  return global_sum(sum, discretization.comm());
}

double apply_trial_load(const Discretization &discretization, const Load &load,
                        const Solution &solution) {
  double sum = 0;
  discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
    sum += dot(part_of(load.fields, b), solution.fields[b]);
    if (const Matrix &interfaces = part_of(load.interfaces, b); interfaces.size() > 0)
      sum += dot(interfaces, discretization.gather(batch, solution.interfaces.data()));
  });
  return global_sum(sum, discretization.comm());
}

double apply_test_load(const Discretization &discretization, const Load &primal, const Load &dual,
                       const Solution &influence) {
  // With u_D for the boundary values: g(u) = g(u_D) + F(v) - b(u_D, v).
  double sum = 0;
  discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
    const std::shared_ptr<const CellFactors> factors = batch.blocks->factors();
    Matrix residual = or_zeros(part_of(primal.tests, b), factors->gram.rows(), batch.size());
    factors->gram.solve(residual);
    if (const Matrix values = discretization.gather(batch, discretization.boundary.values.data());
        !values.isZero(0)) {
      add_product(residual, -1, factors->remainder, values);
      add_product(residual, -1, factors->field_range, product(factors->coupling, values));
      sum += dot(trial_load(dual, b, batch).interfaces, values);
    }
    sum += dot(residual, influence.whitened[b]);
  });
  return global_sum(sum, discretization.comm());
}

} // namespace dpgstar
