#pragma once

#include <dpgstar/equations/equation.h>
#include <dpgstar/problem/boundary_conditions.h>

namespace dpgstar {

/// A field to which any constant can be added. The solution is then the one with zero mean.
struct FreeConstant {
  /// The interface component that is its trace, and the field's own component.
  int trace;
  int field;
  /// Whether the data must balance in their plain integrals, which they need not with advection.
  bool conserves;
};

/// The continuous problem: what is to be solved, and nothing of how.
struct Problem {
  static void declare(Declarations &declarations);

  /// On the geometry that the parameters name.
  explicit Problem(const Parameters &parameters);
  /// On the caller's mesh.
  Problem(const Parameters &parameters, CoarseMesh coarse_mesh);

  int dim() const { return symbols.dim; }
  const Variables &variables() const { return equation->variables(); }
  /// The Gauss points of a coarse cell at which the data are looked at before any solve.
  const Nodes &sample_nodes() const {
    return gauss_rule(mesh.cells().size() > 1000 ? 2 : 4).points;
  }
  void for_each_sampled_form(const std::function<void(const CellForm &)> &visit) const;
  bool has_exact(const Variable &field) const {
    return field.first + field.n_components <= exact_solution.n_components();
  }

  CoarseMesh mesh;
  Symbols symbols;
  std::shared_ptr<const Equation> equation;
  Expression source;
  /// The first components of the fields, as far as the user knows them.
  Expression exact_solution;
  BoundaryConditions boundary_conditions;
  /// The length by which the norms are scaled.
  double length;
  /// The least of each test function's scale over the domain. A function in H1 can be large where
  /// the coefficients are, at no cost in energy, so the norm weighs its value by this.
  DenseVector least_test_scales;
  std::optional<FreeConstant> free_constant;
};

} // namespace dpgstar
