#include "linear/krylov.h"

#include "base/text.h"

#include <dpgstar/base/errors.h>
#include <dpgstar/base/parallel.h>

#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/solver_gmres.h>

namespace dpgstar {
namespace {

using Distributed = dealii::LinearAlgebra::distributed::Vector<double>;

constexpr unsigned most_krylov_steps = 5000;

Eigen::Map<DenseVector> local_part(Distributed &vector) {
  return {vector.begin(), vector.locally_owned_size()};
}

struct AsMatrix {
  void vmult(Distributed &image, const Distributed &vector) const {
    local_part(image) = apply(DenseVector::Map(vector.begin(), vector.locally_owned_size()));
  }

  Operator apply;
};

/// SolverCG watches the plain residual, whose length depends on the units. This watches the last
/// one that was preconditioned.
struct PreconditionedControl : dealii::ReductionControl {
  using ReductionControl::ReductionControl;

  State check(unsigned step, double plain) override {
    return ReductionControl::check(step, plain == 0 ? 0 : std::sqrt(square));
  }

  double square = 0;
};

template <typename Solver>
KrylovResult solve_by(Solver &&solver, const dealii::SolverControl &control, const char *method,
                      const Operator &matrix, const Operator &preconditioner,
                      const DenseVector &load, MPI_Comm comm) {
  Distributed right(std::make_shared<dealii::Utilities::MPI::Partitioner>(load.size(), 0, comm));
  Distributed solution(right);
  local_part(right) = load;
  try {
    solver.solve(AsMatrix{matrix}, solution, right, AsMatrix{preconditioner});
  } catch (const dealii::SolverControl::NoConvergence &) {
    throw RunError(method +
                   formatted(" had lowered the residual only to %.0e",
                             control.last_value() / control.initial_value()) +
                   " after " + std::to_string(control.last_step()) +
                   " iterations. Raise Solver/Tolerance or Discretization/Enrichment.");
  }
  return {local_part(solution), static_cast<int>(control.last_step())};
}

} // namespace

KrylovResult preconditioned_cg(const Operator &matrix, const Operator &preconditioner,
                               const DenseVector &load, double tolerance, MPI_Comm comm) {
  PreconditionedControl control(most_krylov_steps, 0, tolerance, false, false);
  const Operator watched = [&](const DenseVector &residual) {
    DenseVector smoothed = preconditioner(residual);
    control.square = global_sum(residual.dot(smoothed), comm);
    return smoothed;
  };
  watched(load);
  return solve_by(dealii::SolverCG<Distributed>(control), control, "CG", matrix, watched, load,
                  comm);
}

KrylovResult restarted_gmres(const Operator &matrix, const Operator &preconditioner,
                             const DenseVector &load, double tolerance, MPI_Comm comm) {
  dealii::ReductionControl control(most_krylov_steps, 0, tolerance, false, false);
  // deal.II counts two vectors besides those of the basis.
  const dealii::SolverGMRES<Distributed>::AdditionalData restart(30 + 2);
  return solve_by(dealii::SolverGMRES<Distributed>(control, restart), control, "GMRES", matrix,
                  preconditioner, load, comm);
}

} // namespace dpgstar
