#pragma once

#include "discretization/loads.h"

namespace dpgstar {

/// The solution (u, v) for a Load. For DPG, v represents the residual. For DPG*, v is the
/// influence function and -u its multiplier lambda.
struct Solution {
  /// With ghosts and boundary values.
  DenseVector interfaces;
  /// Their Legendre coefficients.
  CellValues fields;
  /// L^T v = l - W u, whose length is the test norm of v.
  CellValues whitened;
  /// mu, one for each constraint C u = d: then B^T v = g + C^T mu. Under a weight w, C u - d is
  /// mu / w^2, and `misfits` has mu / w, which is a further part of the residual.
  DenseVector multipliers = {};
  DenseVector misfits = {};
  /// The coefficients of v, on the batches that would have to form their factors again for them.
  CellValues tests = {};
};

struct Recovered {
  std::vector<Solution> solutions;
  /// Of the condensed system, a column each, if asked for. They are formed from B, and not from S.
  Matrix residuals;
};

/// A load after the test functions and the fields are eliminated on each cell. Loads are condensed
/// together and recovered together, so that a cell needs its factors twice for all of them.
class CondensedLoad {
public:
  /// Gets a batch while its factors are at hand, and the first load.
  using Visit = std::function<void(std::size_t, const Batch &, const CondensedLoad &)>;

  /// Collective, like all that takes no batch.
  static std::vector<CondensedLoad> of(const Discretization &discretization,
                                       const std::vector<const Load *> &loads,
                                       const Visit &visit = {});
  /// The rest of the solutions, given a column of free interface dofs for each.
  static Recovered recover(const std::vector<const CondensedLoad *> &loads, const Matrix &free_dofs,
                           bool with_residuals = false);
  Solution recover(const DenseVector &free_dofs) const;
  /// The same without v, which needs no factors.
  Solution recover_fields(const DenseVector &free_dofs) const;

  /// Zero at the dofs that are not free.
  const DenseVector &right_hand_side() const { return free_part; }
  /// Whether it is a load of DPG, which has an eta.
  bool is_primal() const { return boundary_values != nullptr; }
  /// That eta, for free dofs that leave this residual in the condensed system.
  double eta(const DenseVector &free_dofs, const DenseVector &residual) const;

  /// Adds C mu to the whitened load, for what `recover` makes of it. C is that of CellBalance.
  void add_multipliers(const CellValues &multipliers);

  /// All interface dofs, with ghosts and boundary values.
  DenseVector with_boundary_values(DenseVector free_dofs) const;
  /// On a batch: the best interior unknowns for its interface dofs, and l - W u for any.
  Matrix interior(std::size_t b, const Matrix &interfaces) const;
  Matrix whitened_residual(std::size_t b, const Matrix &interior, const Matrix &interfaces) const;

private:
  CondensedLoad(const Discretization &discretization, const Load &load);
  void condense(const Load &load, std::size_t b, const Batch &batch);

  const Discretization *discretization;
  /// The discretization's or the load's, or null.
  const DenseVector *boundary_values;
  /// z = Q^T l - R^-1 g, so that R^T u_fields = z - Y u_interfaces.
  CellValues field_part;
  /// l = L^-1 F
  CellValues test_part;
  DenseVector free_part;
  /// What g alone adds to it.
  DenseVector trial_part;
  /// On this rank: eta^2 where all free dofs are zero, and the size of the terms that make it.
  double square_at_zero = 0;
  double size_of_square = 0;
};

/// Adds the ghosts of an assembled vector to their owners, and clears all but the owned free dofs.
void finish_assembly(const Discretization &discretization, double *vector);

/// The coefficients of v, on a batch and on all.
Matrix test_function(const Solution &solution, std::size_t b, const Batch &batch);
CellValues test_function(const Discretization &discretization, const Solution &solution);
/// Whitened test functions without the part that multipliers of local conservation add, which is
/// no residual and is orthogonal to it.
Matrix without_multipliers(const Discretization &discretization, const Batch &batch,
                           Matrix whitened);

/// The coefficients of that part of v on a batch.
Matrix residual_function(const Discretization &discretization, const Solution &solution,
                         std::size_t b);

/// eta_K = |l - W u_K|, the dual norm of the residual, for each owned cell.
DenseVector primal_indicators(const Discretization &discretization, const Solution &solution);

/// The norm of the fields u_i / s_i, on each owned cell and on all.
DenseVector field_norms(const Discretization &discretization, const CellValues &fields);
double field_norm(const Discretization &discretization, const CellValues &fields);

/// The test norm of v.
double test_norm(const Discretization &discretization, const Solution &solution);
/// F(v), for the coefficients of v.
double apply_to_tests(const Discretization &discretization, const Load &load,
                      const CellValues &tests);
/// g(u), for the g of one load and the u of another.
double apply_trial_load(const Discretization &discretization, const Load &load,
                        const Solution &solution);
/// The same number from the solution for `dual`: F(v), with the terms of the boundary values.
double apply_test_load(const Discretization &discretization, const Load &primal, const Load &dual,
                       const Solution &influence);

} // namespace dpgstar
