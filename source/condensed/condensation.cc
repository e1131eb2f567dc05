#include "condensed/condensation.h"

#include "base/assertion.h"

#include <dpgstar/base/parallel.h>

#include <algorithm>
#include <cmath>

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
      trial_part(free_part) {}

std::vector<CondensedLoad> CondensedLoad::of(const Discretization &discretization,
                                             const std::vector<const Load *> &loads,
                                             const Visit &visit) {
  std::vector<CondensedLoad> all;
  all.reserve(loads.size());
  for (const Load *load : loads)
    all.push_back({discretization, *load});
  discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
    const bool needs_factors =
        visit || std::any_of(loads.begin(), loads.end(),
                             [&](const Load *load) { return part_of(load->tests, b).size() > 0; });
    const std::shared_ptr<const CellFactors> held =
        needs_factors ? batch.blocks->factors() : nullptr;
    for (std::size_t k = 0; k < loads.size(); ++k)
      all[k].condense(*loads[k], b, batch);
    if (visit)
      visit(b, batch, all.front());
  });
  for (CondensedLoad &load : all) {
    finish_assembly(discretization, load.free_part.data());
    finish_assembly(discretization, load.trial_part.data());
    load.free_part += load.trial_part;
  }
  return all;
}

void CondensedLoad::condense(const Load &load, std::size_t b, const Batch &batch) {
  const CellCondensation &cell = batch.blocks->condensation();
  Matrix &z = field_part[b];
  Matrix local = Matrix::Zero(cell.matrix.rows(), batch.size());
  if (const Matrix &tests = part_of(load.tests, b); tests.size() > 0) {
    const std::shared_ptr<const CellFactors> factors = batch.blocks->factors();
    const Matrix &l = test_part[b] = factors->gram.solve(tests);
    CellFactors::Projections found = factors->project(factors->gram.solve_transposed(l));
    z = std::move(found.on_fields);
    local = std::move(found.on_interfaces);
    square_at_zero += l.squaredNorm() - z.squaredNorm();
    size_of_square += l.squaredNorm();
  }
  if (boundary_values != nullptr)
    if (const Matrix values = discretization->gather(batch, boundary_values->data());
        !values.isZero(0)) {
      const Matrix image = product(cell.matrix, values);
      square_at_zero += dot(values, image - 2 * local);
      size_of_square += dot(values.cwiseAbs(), image.cwiseAbs());
      local -= image;
    }
  if (!local.isZero(0))
    discretization->scatter(batch, local, free_part.data());

  const TrialLoad trial = trial_load(load, b, batch);
  local = -or_zeros(trial.interfaces, local.rows(), batch.size());
  if (trial.interior.size() > 0) {
    const Matrix fields = cell.field_factor.solve(trial.interior);
    z = or_zeros(z, fields.rows(), batch.size()) - fields;
    add_transposed_product(local, 1, cell.coupling, fields);
  }
  if (!local.isZero(0))
    discretization->scatter(batch, local, trial_part.data());
}

double CondensedLoad::eta(const DenseVector &free_dofs, const DenseVector &residual) const {
  const DenseVector sums =
      global_sum(DenseVector(Eigen::Vector2d(square_at_zero - free_dofs.dot(free_part + residual),
                                             size_of_square)),
                 discretization->comm());
  // The difference of squares needs no factors, but has only half the digits.
  constexpr double least_share = 1e-9;
  return sums[0] > least_share * sums[1] ? std::sqrt(sums[0])
                                         : test_norm(*discretization, recover(free_dofs));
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
  });
}

DenseVector CondensedLoad::with_boundary_values(DenseVector free_dofs) const {
  DPGSTAR_ASSERT(free_dofs.size() == free_part.size(),
                 "interface dofs have an entry per local dof");
  discretization->space.exchange().update(free_dofs.data());
  if (boundary_values != nullptr)
    free_dofs += *boundary_values;
  return free_dofs;
}

Matrix CondensedLoad::interior(std::size_t b, const Matrix &interfaces) const {
  return discretization->batches()[b].blocks->condensation().interior(field_part[b], interfaces);
}

Matrix CondensedLoad::whitened_residual(std::size_t b, const Matrix &interior,
                                        const Matrix &interfaces) const {
  Matrix result = -discretization->batches()[b].blocks->factors()->whiten(interior, interfaces);
  if (test_part[b].size() > 0)
    result += test_part[b];
  return result;
}

Solution CondensedLoad::recover_fields(const DenseVector &free_dofs) const {
  Solution solution{with_boundary_values(free_dofs), {}, {}};
  solution.fields = discretization->map_batches([&](std::size_t b, const Batch &batch) {
    const Matrix local = discretization->gather(batch, solution.interfaces.data());
    return batch.blocks->fields_of(interior(b, local), local);
  });
  return solution;
}

Solution CondensedLoad::recover(const DenseVector &free_dofs) const {
  return std::move(recover({this}, free_dofs).solutions[0]);
}

Recovered CondensedLoad::recover(const std::vector<const CondensedLoad *> &loads,
                                 const Matrix &free_dofs, bool with_residuals) {
  const Discretization &discretization = *loads.front()->discretization;
  const CellValues none(discretization.batches().size());
  Recovered result{{}, Matrix::Zero(free_dofs.rows(), with_residuals ? free_dofs.cols() : 0)};
  for (Index k = 0; k < free_dofs.cols(); ++k)
    result.solutions.push_back(
        {loads[k]->with_boundary_values(free_dofs.col(k)), none, none, {}, {}, none});
  discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
    const std::shared_ptr<const CellFactors> factors = batch.blocks->factors();
    for (Index k = 0; k < free_dofs.cols(); ++k) {
      Solution &solution = result.solutions[k];
      const Matrix local = discretization.gather(batch, solution.interfaces.data());
      Matrix interior = loads[k]->interior(b, local);
      solution.whitened[b] = loads[k]->whitened_residual(b, interior, local);
      solution.fields[b] = batch.blocks->fields_of(std::move(interior), local);
      if (!batch.blocks->keeps_factors())
        solution.tests[b] = test_function(solution, b, batch);
      if (with_residuals)
        discretization.scatter(batch,
                               factors->project(test_function(solution, b, batch)).on_interfaces,
                               result.residuals.col(k).data());
    }
  });
  for (Index k = 0; k < result.residuals.cols(); ++k) {
    finish_assembly(discretization, result.residuals.col(k).data());
    result.residuals.col(k) += loads[k]->trial_part;
  }
  return result;
}

void finish_assembly(const Discretization &discretization, double *vector) {
  const GhostExchange &exchange = discretization.space.exchange();
  exchange.add_to_owners(vector);
  for (const int dof : discretization.boundary.not_free)
    vector[dof] = 0;
  std::fill(vector + exchange.n_owned(), vector + exchange.n_local(), 0.0);
}

Matrix test_function(const Solution &solution, std::size_t b, const Batch &batch) {
  const Matrix &known = part_of(solution.tests, b);
  return known.size() > 0 ? known
                          : batch.blocks->factors()->gram.solve_transposed(solution.whitened[b]);
}

CellValues test_function(const Discretization &discretization, const Solution &solution) {
  DPGSTAR_ASSERT(solution.whitened.size() == discretization.batches().size(),
                 "the solution has a test function on this discretization");
  return discretization.map_batches(
      [&](std::size_t b, const Batch &batch) { return test_function(solution, b, batch); });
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

Matrix residual_function(const Discretization &discretization, const Solution &solution,
                         std::size_t b) {
  const Batch &batch = discretization.batches()[b];
  if (!discretization.formulation.settings.has_multipliers())
    return test_function(solution, b, batch);
  return batch.blocks->factors()->gram.solve_transposed(
      without_multipliers(discretization, batch, solution.whitened[b]));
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
    Matrix residual = part_of(primal.tests, b);
    if (const Matrix values = discretization.gather(batch, discretization.boundary.values.data());
        !values.isZero(0)) {
      residual = or_zeros(residual, batch.reference().tests.size(), batch.size());
      add_product(residual, -1, batch.blocks->condensation().on_interfaces, values);
      sum += dot(trial_load(dual, b, batch).interfaces, values);
    }
    if (residual.size() > 0)
      sum += dot(residual, test_function(influence, b, batch));
  });
  return global_sum(sum, discretization.comm());
}

} // namespace dpgstar
