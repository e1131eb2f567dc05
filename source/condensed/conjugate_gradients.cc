#include "condensed/conjugate_gradients.h"

#include "algebra/decompositions.h"
#include "base/assertion.h"
#include "base/progress.h"
#include "condensed/condensation.h"
#include "condensed/zero_mean.h"

#include <dpgstar/base/parallel.h>

#include <cmath>
#include <utility>

namespace dpgstar {

ConjugateGradients::ConjugateGradients(const Discretization &discretization,
                                       Precondition precondition, const Matrix &right_hand_sides,
                                       const Matrix &guesses, bool with_load_norms)
    : discretization(discretization), precondition(std::move(precondition)),
      systems(right_hand_sides.cols()) {
  DPGSTAR_ASSERT(right_hand_sides.rows() == discretization.space.exchange().n_local() &&
                     (guesses.cols() == 0 || guesses.rows() == right_hand_sides.rows()),
                 "a right-hand side and a guess have an entry per local dof");
  for (Index k = 0; k < right_hand_sides.cols(); ++k) {
    System &system = systems[k];
    system.right_hand_side = right_hand_sides.col(k);
    if (k < guesses.cols())
      system.solution = guesses.col(k);
    system.residual = system.right_hand_side;
    system.smoothed.setZero(system.residual.size());
    const bool has_guess = on_any_rank(system.solution.size() > 0, discretization.comm());
    if (with_load_norms || !has_guess) {
      this->precondition(system.residual, system.smoothed);
      system.load_norm = std::sqrt(dot(system.residual, system.smoothed));
    }
    if (has_guess) {
      system.solution = free_part_of(discretization, std::move(system.solution));
      system.direction = system.solution;
      multiply({&system});
      system.residual -= system.image;
      this->precondition(system.residual, system.smoothed);
    } else {
      system.solution.setZero(system.residual.size());
    }
    system.residual_norm = std::sqrt(dot(system.residual, system.smoothed));
    system.direction = system.smoothed;
  }
}

Matrix ConjugateGradients::solutions() const {
  Matrix columns(systems[0].solution.size(), systems.size());
  for (Index k = 0; k < columns.cols(); ++k)
    columns.col(k) = systems[k].solution;
  return columns;
}

std::vector<double> ConjugateGradients::targets(double tolerance) const {
  std::vector<double> result;
  result.reserve(systems.size());
  for (const System &system : systems)
    result.push_back(tolerance * (system.load_norm > 0 ? system.load_norm : system.residual_norm));
  return result;
}

double ConjugateGradients::dot(const DenseVector &a, const DenseVector &b) const {
  return global_sum(a.dot(b), discretization.comm());
}

void ConjugateGradients::multiply(const std::vector<System *> &active) const {
  const InterfaceSpace &space = discretization.space;
  for (System *system : active) {
    space.exchange().update(system->direction.data());
    system->image.setZero(system->direction.size());
  }
  std::vector<double> buffer;
  for (const Batch &batch : discretization.batches()) {
    const BlockMatrix &matrix = batch.blocks->condensation().matrix;
    const Index n_columns = batch.size() * static_cast<Index>(active.size());
    buffer.resize(std::max<std::size_t>(buffer.size(), 2 * matrix.rows() * n_columns));
    auto input = Matrix::Map(buffer.data(), matrix.rows(), n_columns);
    auto output = Matrix::Map(buffer.data() + input.size(), matrix.rows(), n_columns);
    Index column = 0;
    for (const System *system : active)
      for (const int cell : batch.cells)
        space.gather(cell, system->direction.data(), input.col(column++).data());
    output.setZero();
    add_product(output, 1, matrix, input);
    column = 0;
    for (System *system : active)
      for (const int cell : batch.cells)
        space.scatter(cell, output.col(column++).data(), system->image.data());
  }
  for (System *system : active) {
    finish_assembly(discretization, system->image.data());
    system->direction.tail(space.exchange().n_local() - space.exchange().n_owned()).setZero();
  }
}

bool ConjugateGradients::step(const std::vector<double> &targets) {
  DPGSTAR_ASSERT(targets.size() == systems.size(), "each system has a target");
  std::vector<System *> active;
  for (std::size_t k = 0; k < systems.size(); ++k)
    if (systems[k].residual_norm > targets[k])
      active.push_back(&systems[k]);
  if (active.empty())
    return false;
  report_progress(active.front()->iterations + 1, 0);
  multiply(active);
  for (System *system : active) {
    const double curvature = dot(system->direction, system->image);
    const double length = system->residual_norm * system->residual_norm / curvature;
    system->solution += length * system->direction;
    system->residual -= length * system->image;
    precondition(system->residual, system->smoothed);
    system->residual_norm = std::sqrt(dot(system->residual, system->smoothed));
    // Conjugate to the last direction, even though the preconditioner varies.
    system->direction =
        system->smoothed - dot(system->smoothed, system->image) / curvature * system->direction;
    ++system->iterations;
  }
  return true;
}

void ConjugateGradients::step_towards(double tolerance, int most_steps) {
  for (int n = 0; n < most_steps && step(targets(tolerance));)
    ++n;
}

bool ConjugateGradients::converge(const std::vector<double> &targets) {
  const auto distance = [&] {
    double sum = 0;
    for (std::size_t k = 0; k < systems.size(); ++k)
      if (!(systems[k].residual_norm <= targets[k]))
        sum += std::log10(systems[k].residual_norm / targets[k]);
    return sum;
  };
  // It has stalled if so many steps do not gain one digit.
  constexpr int steps_per_digit = 100;
  double checkpoint = distance();
  for (int n = 1; step(targets); ++n)
    if (n % steps_per_digit == 0 && !(distance() < std::exchange(checkpoint, distance()) - 1))
      return false;
  return distance() == 0;
}

void ConjugateGradients::project_jointly() {
  const auto n = static_cast<Index>(systems.size());
  const Matrix before = solutions();
  Matrix energies(n, n);
  Matrix defects(n, n);
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < n; ++j) {
      defects(i, j) = dot(systems[i].solution, systems[j].residual);
      energies(i, j) = dot(systems[i].solution, systems[j].right_hand_side) - defects(i, j);
    }
  }
  // The solutions may be parallel, or zero.
  energies.diagonal() = energies.diagonal() * (1 + 1e-8) + DenseVector::Constant(n, 1e-300);
  const Matrix weights = solve_square(energies, defects);
  for (Index j = 0; j < n; ++j)
    systems[j].solution += product(before, weights.col(j));
}

} // namespace dpgstar
