#pragma once

#include "methods/ll_star/conforming_space.h"
#include "methods/method.h"

// The least-squares methods whose test functions w are conforming. With H = (L* w, L* z) and, for
// continuous fields u, L = (u, L* z) and M = (u, u):
//
//     ll*           H w = F, and the solution is L* w
//     two stage     the same w, and M u = L^T w
//     single stage  (1 + omega) H w - L u = omega F  and  M u = L^T w
//     inverse ll*   H w + L u = F  and  L^T w = 0
//
// FOSLS in continuous fields stands beside them, for the equations that have no strong formulation.
namespace dpgstar {

enum class ConformingKind { ll_star, two_stage, single_stage, inverse_ll_star, fosls };

struct ConformingSettings {
  bool has_continuous_fields() const { return kind != ConformingKind::ll_star; }

  ConformingKind kind = ConformingKind::ll_star;
  /// omega
  double weight = 1;
  /// Whether continuous fields take the inflow values at their nodes.
  bool has_strong_inflow = true;
};

/// One of these methods on one mesh. Every call is collective.
class ConformingSolver {
public:
  ConformingSolver(const Formulation &formulation, int order, const ConformingSettings &settings,
                   const SolverSettings &solver, SkeletonMaker make_skeleton);

  /// The Legendre coefficients of the fields, for a linear problem or a linearization.
  /// With a `base`, which is zero or takes the inflow values, the method approximates only the step
  /// from there.
  CellFields solve(const Discretization &discretization, const CellFields &base = {});

  /// For each owned cell: the residual's norm against its test functions of one order more, which
  /// estimates the error in L2. For FOSLS, its functional at the last solution.
  DenseVector indicators(const Discretization &discretization, const CellFields &solution) const;

  /// Of the continuous fields, or for LL* of the test functions.
  double n_dofs() const { return (fields ? fields : tests).value().n_dofs(); }
  /// Of the last solve.
  int iterations() const { return n_iterations; }

private:
  DenseVector solve_for_continuous_fields(const Discretization &discretization,
                                          const CellFields &base);
  DenseVector solve_fosls(const Discretization &discretization);

  ConformingSettings settings;
  SolverSettings solver;
  SkeletonMaker make_skeleton;
  std::optional<ConformingSpace> tests;
  std::optional<ConformingSpace> fields;
  int n_iterations = 0;
  DenseVector functional;
};

} // namespace dpgstar
