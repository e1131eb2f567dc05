#pragma once

#include "solvers/linear_system.h"
#include "stiffness/order_multigrid.h"
#include "stiffness/subspace_solver.h"

namespace dpgstar {

/// How small the error of a solve must be, in the energy norm. Either part suffices.
struct Accuracy {
  /// As a share of the change from the start.
  double share = 0;
  double absolute = 0;
};

/// What a solve has done, in the energy norm.
struct Correction {
  double change = 0;
  /// An estimate of what is left.
  double error = 0;
  int iterations = 0;
};

/// One order on a mesh: its space, its matrix, and a solver for that which builds on the order
/// below. The lowest has at most the order 2, or is factorized. Every call is collective.
///
/// The solver is CG with a chain of preconditioners: a V-cycle, which ends at the file's elements,
/// and a factorization where that is cheaper, or once CG has been slow for as long as it would
/// take.
class Level {
public:
  /// `below` may be null.
  Level(const PrimalForm &form, const InterfaceSpace &interfaces, BlockStore &store, Level *below,
        const SolverSettings &settings, PhaseTimes &times);

  /// Whether all levels on these cells are factorized, and so need none below them.
  static bool factorizes_all(const CellTable &table, const SolverSettings &settings);

  /// Forms the matrix: of a nonlinear problem at this vector, which it distributes.
  void linearize(DenseVector &state);
  const Stiffness &stiffness() const { return matrix.value(); }

  /// A vector of the level below.
  DenseVector raised(DenseVector &lower, bool has_jumps) const;
  /// Gives x these values where it is prescribed.
  void prescribe(DenseVector &x, const DenseVector &values) const;

  /// Improves the free part of x, for A x = load. `hint` is null, or a direction to try first. Only
  /// a solution has the periodic jumps. Throws a RunError if no solver works.
  Correction solve(const DenseVector &load, DenseVector &x, bool has_jumps,
                   const Accuracy &accuracy, const DenseVector *hint = nullptr);
  /// The same by the functions of the file's elements alone, on the lowest level.
  void solve_on_elements(const DenseVector &load, DenseVector &x, bool has_jumps);

  /// The cells, without blocks.
  std::unique_ptr<LinearSystem> system;
  const NodalSpace space;
  /// Not empty if the factorization had to step in.
  std::string note;

private:
  const LinearSolver &preconditioner();
  const LinearSolver &on_elements();
  bool prefers_factors() const;
  void factorize();
  /// False if that does not fit into memory.
  bool fall_back(int iterations);
  DenseVector residual_of(const DenseVector &load, DenseVector &x, bool has_jumps) const;

  const PrimalForm &form;
  Level *below;
  SolverSettings settings;
  PhaseTimes &times;
  std::optional<OrderTransfer> transfer;
  std::optional<Stiffness> matrix;
  std::unique_ptr<LinearSolver> elements;
  std::unique_ptr<LinearSolver> inverse;
  bool is_factorized = false;
  /// The least eigenvalue of the preconditioned matrix that CG has seen.
  double least_eigenvalue = 1;
};

} // namespace dpgstar
