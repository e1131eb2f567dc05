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
};

/// A load after the test functions and the fields are eliminated on each cell.
class CondensedLoad {
public:
  CondensedLoad(const Discretization &discretization, const Load &load);

  /// Zero at the dofs that are not free.
  const DenseVector &right_hand_side() const { return free_part; }
  /// Whether it is a load of DPG, which has an eta.
  bool is_primal() const { return boundary_values != nullptr; }

  /// Adds C mu to the whitened load, for what `recover` makes of it. C is that of CellBalance.
  void add_multipliers(const CellValues &multipliers);

  /// The rest of the solution, given the free interface dofs.
  Solution recover(const DenseVector &free_dofs) const;
  /// The condensed system's residual for what `recover` gave, formed from W.
  DenseVector residual(const Solution &solution) const;

private:
  const Discretization *discretization;
  /// The discretization's or the load's, or null.
  const DenseVector *boundary_values;
  /// z = Q^T l - R^-1 g, so that R^T u_fields = z - Y u_interfaces.
  CellValues field_part;
  /// l - Q z
  CellValues test_part;
  DenseVector free_part;
  /// What g alone adds to it.
  DenseVector trial_part;
};

/// Adds the ghosts of an assembled vector to their owners, and clears all but the owned free dofs.
void finish_assembly(const Discretization &discretization, double *vector);

/// The coefficients of v.
CellValues test_function(const Discretization &discretization, const Solution &solution);
/// Whitened test functions without the part that multipliers of local conservation add, which is
/// no residual and is orthogonal to it.
Matrix without_multipliers(const Discretization &discretization, const Batch &batch,
                           Matrix whitened);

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
