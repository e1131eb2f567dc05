#include "error_bar/softest_mode.h"

#include "base/assertion.h"
#include "condensed/zero_mean.h"
#include "element/evaluation.h"

#include <dpgstar/base/parallel.h>

#include <cmath>
#include <random>
#include <utility>

namespace dpgstar {
namespace {

CellValues normalized(const Discretization &discretization, CellValues fields) {
  const double size = field_norm(discretization, fields);
  for (Matrix &values : fields)
    values /= size > 0 ? size : 1;
  return fields;
}

/// The product with these fields, in the fields' norm.
Load load_of(const Discretization &discretization, const CellValues &fields) {
  Density density;
  density.fields = discretization.map_batches([&](std::size_t b, const Batch &batch) {
    const CellClass &cell = *batch.blocks;
    Matrix values = field_values(cell, fields[b]);
    for (Index i = 0; i < cell.mean_field_scales().size(); ++i)
      component_of(values, cell, i) /= std::pow(cell.mean_field_scales()[i], 2);
    return values;
  });
  return dual_load(discretization, without_constants(discretization, std::move(density)));
}

/// The part of the test norm that has the values of v.
double norm_of_values(const Discretization &discretization, const Solution &solution) {
  const CellValues coefficients = test_function(discretization, solution);
  const DenseVector squares = discretization.map_cells([&](std::size_t b, const Batch &batch) {
    const CellClass &cell = *batch.blocks;
    const std::vector<int> jets = cell.formulation.variables().value_jets();
    Matrix values = test_values(cell, coefficients[b]);
    for (std::size_t c = 0; c < jets.size(); ++c) {
      const int test = jets[c] / (cell.shape.dim + 1);
      component_of(values, cell, static_cast<Index>(c)) *=
          cell.formulation.value_scale(test, cell.mean_test_scales()[test]);
    }
    return integrate_squares(cell, values);
  });
  return std::sqrt(global_sum(squares.sum(), discretization.comm()));
}

DenseVector norms_by_field(const Discretization &discretization, const CellValues &fields) {
  const std::vector<Variable> &variables = discretization.variables().fields;
  DenseVector norms(variables.size());
  for (Index f = 0; f < norms.size(); ++f)
    norms[f] = field_norm(
        discretization, discretization.map_batches([&](std::size_t b, const Batch &batch) {
          const Index n = batch.reference().n_field_dofs();
          const auto rows = Eigen::seqN(variables[f].first * n, variables[f].n_components * n);
          Matrix alone = Matrix::Zero(fields[b].rows(), batch.size());
          alone(rows, Eigen::all) = fields[b](rows, Eigen::all);
          return alone;
        }));
  return norms;
}

} // namespace

CellValues arbitrary_fields(const Discretization &discretization) {
  const auto of_batch = [&](std::size_t, const Batch &batch) {
    const Index n = batch.reference().n_field_dofs();
    const DenseVector &scales = batch.blocks->mean_field_scales();
    Matrix values = Matrix::Zero(scales.size() * n, batch.size());
    for (Index j = 0; j < batch.size(); ++j) {
      const CellKey key = discretization.cells().cells[batch.cells[j]].key;
      std::minstd_rand random(1 + 7919 * key.path + 104729UL * key.tree + key.level);
      random.discard(2);
      // The mean of a half favours the smooth modes, which are mostly the soft ones.
      for (Index i = 0; i < scales.size(); ++i)
        values(i * n, j) = scales[i] * (std::ldexp(static_cast<double>(random()), -30) - 0.5);
    }
    return values;
  };
  return normalized(discretization, discretization.map_batches(of_batch));
}

CellValues start_from(const Discretization &discretization, const CellValues &solution) {
  CellValues fields = normalized(discretization, solution);
  const CellValues more = arbitrary_fields(discretization);
  for (std::size_t b = 0; b < fields.size(); ++b)
    fields[b] += 0.5 * more[b];
  return fields;
}

double rough_compliance(const Discretization &discretization, SaddlePointSolver &solver,
                        int least_steps) {
  constexpr int most_steps = 6;
  constexpr double harmless = 4;
  CellValues fields = arbitrary_fields(discretization);
  double compliance = 0;
  for (int step = 1; step <= most_steps; ++step) {
    const Load load = load_of(discretization, fields);
    Solution solution = solver.solve_roughly(load);
    // |B u|^2 is the work of the load.
    const double before = std::exchange(
        compliance, field_norm(discretization, solution.fields) /
                        std::sqrt(std::abs(apply_trial_load(discretization, load, solution))));
    if (step >= least_steps && !(compliance > std::max(harmless, 1.05 * before)))
      break;
    fields = normalized(discretization, std::move(solution.fields));
  }
  return compliance;
}

SoftestMode softest_mode(const Discretization &discretization, SaddlePointSolver &solver,
                         CellValues start, int most_steps, bool watches_response) {
  DPGSTAR_ASSERT(most_steps >= 1 && start.size() == discretization.batches().size(),
                 "inverse iteration takes a step, from fields on this discretization");
  SoftestMode mode;
  mode.fields = normalized(discretization, std::move(start));
  Solution solution;
  double size = 0;
  for (int step = 0; step < most_steps; ++step) {
    const Load load = load_of(discretization, mode.fields);
    solution = solver.solve_without_constraints(load);
    size = field_norm(discretization, solution.fields);
    mode.fields = normalized(discretization, solution.fields);
    const double before =
        std::exchange(mode.compliance, size / test_norm(discretization, solution));
    const double response = std::exchange(mode.response, norm_of_values(discretization, solution));
    if (!(mode.compliance > 1.05 * before) &&
        !(watches_response && (step < 2 || mode.response > 1.05 * response)))
      break;
  }
  mode.shares = norms_by_field(discretization, mode.fields);
  mode.energies = (primal_indicators(discretization, solution) / size).cwiseAbs2();
  return mode;
}

} // namespace dpgstar
