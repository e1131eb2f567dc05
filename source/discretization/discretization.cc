#include "discretization/discretization.h"

#include "base/assertion.h"
#include "base/progress.h"
#include "discretization/boundary_balance.h"
#include "discretization/wall_fluxes.h"

#include <dpgstar/base/parallel.h>

#include <algorithm>

namespace dpgstar {

Discretization::Discretization(const Problem &problem, const InterfaceSpace &space,
                               BlockStore &store, const CellFields &state, Linearizations known,
                               bool is_passing)
    : own_space(problem.boundary_conditions.has_nonlinear_laws() &&
                        !store.formulation().settings.is_matrix_free()
                    ? std::make_unique<InterfaceSpace>(space)
                    : nullptr),
      problem(problem), space(own_space ? *own_space : space), formulation(store.formulation()),
      boundary(space, problem), linearized(std::move(known)) {
  DPGSTAR_ASSERT(state.empty() || static_cast<int>(state.size()) == cells().n_owned(),
                 "a linearization has a state on each owned cell");
  DPGSTAR_ASSERT(space.variables().n_interfaces() == variables().n_interfaces(),
                 "the space has the formulation's interface variables");
  // Enough cells for BLAS to reach its speed, and few enough to stay in the cache.
  constexpr Index batch_size = 96;
  linearized.resize(state.size());
  collectively(comm(), [&] {
    std::map<const CellClass *, int> open_batch;
    for (int c = 0; c < cells().n_owned(); ++c) {
      report_progress(c + 1, cells().n_owned());
      const CellTraits cell{
          cells().shapes[c],
          {space.orders(c), space.interface_orders(c)},
          weak_walls_of(cells().cells[c], cells().dim, problem.boundary_conditions)};
      if (!state.empty() && !linearized[c])
        linearized[c] = store.linearize(cell, state[c]);
      const CellClass *blocks =
          state.empty() ? &store.classify(cell, is_passing) : linearized[c].get();
      const auto [open, is_new] = open_batch.emplace(blocks, 0);
      if (is_new || all_batches[open->second].size() == batch_size) {
        open->second = static_cast<int>(all_batches.size());
        all_batches.push_back({blocks, {}});
      }
      places.emplace_back(open->second, all_batches[open->second].size());
      all_batches[open->second].cells.push_back(c);
    }
  });
  if (own_space) {
    own_space->apply_impedances(
        problem.boundary_conditions, *problem.equation,
        [&](int cell, const Grid &grid) { return traces_of_state(cell, grid); });
    boundary.values += law_offsets(*this);
  }
  if (formulation.settings.local_conservation)
    balance_boundary_values(*this, boundary.values);
}

Matrix Discretization::traces_of(int cell, const DenseVector &fields, const Grid &grid) const {
  const Matrix table =
      legendre_table(cells().dim, space.order(cell) + formulation.settings.field_shift(), grid);
  Matrix traces = Matrix::Zero(table.rows(), variables().n_interfaces());
  for (int k = 0; k < traces.cols() && fields.size() > 0; ++k)
    if (const int field = variables().interface_components[k].field; field >= 0)
      traces.col(k) = product(table, fields.segment(field * table.cols(), table.cols()));
  return traces;
}

double Discretization::n_dofs() const {
  double count = 0;
  for (const Batch &batch : all_batches)
    count += static_cast<double>(batch.size() * batch.blocks->n_interior_dofs());
  return global_sum(count, comm()) + space.n_unknowns();
}

bool Discretization::keeps_factors() const {
  return !on_any_rank(
      std::any_of(all_batches.begin(), all_batches.end(),
                  [](const Batch &batch) { return !batch.blocks->keeps_factors(); }),
      comm());
}

void Discretization::for_each_batch(
    const std::function<void(std::size_t, const Batch &)> &work) const {
  collectively(comm(), [&] {
    for (std::size_t b = 0; b < all_batches.size(); ++b) {
      work(b, all_batches[b]);
      report_progress(static_cast<double>(b + 1), static_cast<double>(all_batches.size()));
      if (formulation.settings.is_matrix_free() && all_batches[b].size() == 1)
        all_batches[b].blocks->forget_geometry();
    }
  });
}

CellValues
Discretization::map_batches(const std::function<Matrix(std::size_t, const Batch &)> &work) const {
  CellValues values(all_batches.size());
  for_each_batch([&](std::size_t b, const Batch &batch) { values[b] = work(b, batch); });
  return values;
}

DenseVector Discretization::map_cells(
    const std::function<DenseVector(std::size_t, const Batch &)> &work) const {
  DenseVector values(cells().n_owned());
  for_each_batch([&](std::size_t b, const Batch &batch) { values(batch.cells) = work(b, batch); });
  return values;
}

Matrix Discretization::gather(const Batch &batch, const double *vector) const {
  Matrix local(batch.reference().interfaces.size(), batch.size());
  for (Index j = 0; j < batch.size(); ++j)
    space.gather(batch.cells[j], vector, local.col(j).data());
  return local;
}

void Discretization::scatter(const Batch &batch, const Matrix &local, double *vector) const {
  DPGSTAR_ASSERT(local.rows() == batch.reference().interfaces.size() &&
                     local.cols() <= batch.size(),
                 "what is scattered has a cell's interface dofs in each column");
  for (Index j = 0; j < local.cols(); ++j)
    space.scatter(batch.cells[j], local.col(j).data(), vector);
}

Matrix Discretization::sample(const Batch &batch, const CellFunction &function) const {
  Matrix values;
  for (Index j = 0; j < batch.size(); ++j) {
    const CellShape &shape = cells().shapes[batch.cells[j]];
    const Matrix on_cell =
        function(batch.cells[j], batch.blocks->points().positions(shape.origin), shape.region);
    values.resize(on_cell.size(), batch.size());
    values.col(j) = on_cell.reshaped();
  }
  return values;
}

Matrix Discretization::sample(const Batch &batch, const Expression &expression) const {
  const auto function = [&](int, const Positions &points, int region) {
    return expression(points, region);
  };
  if (expression.is_constant())
    return sample({batch.blocks, {batch.cells[0]}}, function).replicate(1, batch.size());
  return sample(batch, function);
}

Matrix Discretization::source(const Batch &batch) const {
  if (problem.source.is_constant())
    return sample(batch, problem.source);
  return sample(batch, [&](int cell, const Positions &points, int region) {
    Matrix samples = problem.source(points, region);
    improve(problem.data.source, cell, -1, samples);
    return samples;
  });
}

} // namespace dpgstar
