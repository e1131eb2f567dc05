#pragma once

#include "discretization/discretization.h"

namespace dpgstar {

/// Flexible CG on the condensed matrix, for several right-hand sides that share each pass over the
/// cells. The matrix is never assembled. All vectors are zero but for the owned free dofs.
class ConjugateGradients {
public:
  /// Sets its second argument, which comes with zeros at the dofs that are not free.
  using Precondition = std::function<void(DenseVector &, DenseVector &)>;

  struct System {
    DenseVector right_hand_side;
    DenseVector solution;
    DenseVector residual;
    /// The preconditioned norms of the right-hand side, if asked for, and of the residual.
    double load_norm = 0;
    double residual_norm = 0;
    int iterations = 0;

    DenseVector direction;
    DenseVector image;
    DenseVector smoothed;
  };

  /// `guesses` has a column for each of the first right-hand sides, or none.
  ConjugateGradients(const Discretization &discretization, Precondition precondition,
                     const Matrix &right_hand_sides, const Matrix &guesses = {},
                     bool with_load_norms = true);

  const System &operator[](std::size_t k) const { return systems[k]; }
  std::size_t size() const { return systems.size(); }
  /// A column per system.
  Matrix solutions() const;
  /// This share of each load's norm, or of the residual's if that is zero.
  std::vector<double> targets(double tolerance) const;

  /// Iterates until each residual's norm is at most its target. False if that stalls.
  bool converge(const std::vector<double> &targets);
  /// One step for each system that is above its target. False if none is.
  bool step(const std::vector<double> &targets);
  /// Iterates to the targets of this tolerance, but for no more than so many steps.
  void step_towards(double tolerance, int most_steps);

  /// Improves all solutions by the best combination of them. Then each residual is orthogonal to
  /// each solution, so the error in a goal is the product of the primal and the dual errors.
  void project_jointly();

private:
  void multiply(const std::vector<System *> &active) const;
  double dot(const DenseVector &a, const DenseVector &b) const;

  const Discretization &discretization;
  Precondition precondition;
  std::vector<System> systems;
};

} // namespace dpgstar
