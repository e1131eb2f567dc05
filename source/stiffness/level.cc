#include "stiffness/level.h"

#include "base/progress.h"
#include "base/text.h"
#include "linear/lanczos.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

/// Up to so many dofs, factorizing the lowest level costs less than smoothing on it.
constexpr double few_dofs = 4000;
/// The steps of CG that take about as long as a factorization in 3D. Forming its matrix takes a
/// product for each dof of a cell.
int patience(const NodalSpace &space) {
  const double per_cell = space.n_dofs() / global_sum(space.discretization.cells().n_owned(),
                                                      space.discretization.comm());
  return 40 + static_cast<int>(per_cell + space.n_dofs() / 1500);
}
constexpr int most_iterations = 5000;

} // namespace

Level::Level(const PrimalForm &form, const InterfaceSpace &interfaces, BlockStore &store,
             Level *below, const SolverSettings &settings, PhaseTimes &times)
    : system(std::make_unique<LinearSystem>(form.problem, interfaces, store,
                                            SolverSettings{SolverType::direct}, times)),
      space(
          times.measure("spaces", [&] { return NodalSpace(system->discretization, form.traces); })),
      form(form), below(below), settings(settings), times(times) {
  if (below != nullptr)
    times.measure("spaces", [&] { transfer.emplace(below->space, space); });
}

bool Level::factorizes_all(const CellTable &table, const SolverSettings &settings) {
  return settings.in_single_precision || settings.type == SolverType::direct ||
         (settings.type == SolverType::automatic && table.dim == 2);
}

bool Level::prefers_factors() const {
  return is_factorized || factorizes_all(space.discretization.cells(), settings) ||
         (settings.type == SolverType::automatic && below == nullptr && space.n_dofs() < few_dofs);
}

void Level::linearize(DenseVector &state) {
  inverse.reset();
  elements.reset();
  space.distribute(state, true);
  times.measure("cell blocks", [&] { matrix.emplace(space, form, state); });
}

void Level::factorize() {
  inverse = times.measure("factorization", [&] {
    return std::make_unique<SubspaceSolver>(*matrix, nodal_subspace(space), settings.memory_limit,
                                            settings.in_single_precision);
  });
  is_factorized = true;
  least_eigenvalue = 1;
}

const LinearSolver &Level::on_elements() {
  if (!elements)
    elements = times.measure("factorization", [&] {
      return std::make_unique<SubspaceSolver>(*matrix, element_subspace(space),
                                              settings.memory_limit);
    });
  return *elements;
}

const LinearSolver &Level::preconditioner() {
  if (!inverse && prefers_factors())
    factorize();
  if (!inverse) {
    const auto coarser = [this]() -> const LinearSolver & {
      return below != nullptr ? below->preconditioner() : on_elements();
    };
    coarser();
    inverse = times.measure("preconditioner", [&] {
      return std::make_unique<OrderMultigrid>(*matrix, coarser, transfer ? &*transfer : nullptr);
    });
  }
  return *inverse;
}

bool Level::fall_back(int iterations) {
  if (is_factorized || settings.type == SolverType::cg)
    return false;
  try {
    factorize();
  } catch (const Indefinite &) {
    throw;
  } catch (const RunError &) {
    return false;
  }
  note = "CG was still slow after " + std::to_string(iterations) +
         " iterations. The direct solver took over.";
  return true;
}

DenseVector Level::raised(DenseVector &lower, bool has_jumps) const {
  DenseVector result = space.zeros();
  transfer->add_raised(lower, result, has_jumps);
  return result;
}

void Level::prescribe(DenseVector &x, const DenseVector &values) const {
  x -= values;
  space.constrain(x);
  x += values;
}

DenseVector Level::residual_of(const DenseVector &load, DenseVector &x, bool has_jumps) const {
  DenseVector residual;
  matrix->apply(x, residual, has_jumps);
  residual = load - residual;
  space.constrain(residual);
  return residual;
}

void Level::solve_on_elements(const DenseVector &load, DenseVector &x, bool has_jumps) {
  const LinearSolver &solver = on_elements();
  times.measure("solve", [&] {
    x += solver.apply_inverse(residual_of(load, x, has_jumps));
    space.distribute(x, has_jumps);
  });
}

Correction Level::solve(const DenseVector &load, DenseVector &x, bool has_jumps,
                        const Accuracy &accuracy, const DenseVector *hint) {
  return times.measure("solve", [&] {
    DenseVector residual = residual_of(load, x, has_jumps);
    DenseVector direction;
    DenseVector image;
    Correction done;
    // The steps are orthogonal in the energy, so their squares add up to that of the change.
    const auto step = [&](double slope) {
      matrix->apply_constrained(direction, image);
      const double energy = space.dot(direction, image);
      if (energy < 0 || !std::isfinite(energy))
        throw Indefinite();
      const double length = energy > 0 ? slope / energy : 0;
      x += length * direction;
      residual -= length * image;
      done.change = std::sqrt(done.change * done.change + length * slope);
      return length;
    };
    if (hint != nullptr) {
      space.constrain(direction = *hint);
      step(space.dot(direction, residual));
    }
    if (settings.in_single_precision) {
      x += preconditioner().apply_inverse(residual);
      space.distribute(x, has_jumps);
      return done;
    }
    const int slow = patience(space);
    LanczosMatrix lanczos;
    for (double square = 0;;) {
      DenseVector smoothed = preconditioner().apply_inverse(residual);
      const double before = std::exchange(square, space.dot(residual, smoothed));
      if (!(square > 0) && std::isfinite(square) && -square <= 1e-20 * done.change * done.change)
        break;
      if (!(square > 0) || done.iterations >= most_iterations) {
        if (!fall_back(done.iterations))
          throw RunError("CG stalled after " + std::to_string(done.iterations) +
                         " iterations, and no factorization could step in.");
        lanczos = {};
        continue;
      }
      const double ratio = lanczos.empty() ? 0 : square / before;
      if (!lanczos.empty())
        smoothed += ratio * direction;
      direction = std::move(smoothed);
      const double length = step(square);
      lanczos.add(length, ratio);
      least_eigenvalue = std::min(least_eigenvalue, lanczos.eigenvalues().front());
      report_progress(++done.iterations, 0);
      // The error's square was at most square / least_eigenvalue before this step. That eigenvalue
      // is still too large, hence the half.
      done.error = std::sqrt(square * (2 / least_eigenvalue - length));
      if (done.error <= std::max(accuracy.share * done.change, accuracy.absolute))
        break;
      if (done.iterations == slow && fall_back(slow))
        lanczos = {};
    }
    space.distribute(x, has_jumps);
    done.iterations = is_factorized ? 0 : done.iterations;
    return done;
  });
}

} // namespace dpgstar
