#pragma once

#include "spaces/interface_layout.h"
#include "spaces/test_basis.h"

namespace dpgstar {

/// A cell's share of the conforming trial space: Q(p) for a trace and Raviart-Thomas for a flux.
/// The basis is nodal. Its functions on the cell's boundary have the interface dofs, so conformity,
/// hanging nodes and the minimum rule are those of the InterfaceSpace. The others are bubbles,
/// as are all of a broken field, in Q(p-1).
struct ConformingBasis {
  ConformingBasis(const Variables &variables, const InterfaceLayout &layout);

  Variables functions;
  /// The same space in Legendre polynomials.
  TestBasis legendre;
  Index n_bubbles = 0;

  /// The Legendre coefficients of each bubble, and then of each interface dof's function.
  Matrix coefficients;
  /// The same functions by their values at the nodes: 1 or -1 at one of them.
  Matrix placement;
};

} // namespace dpgstar
