#pragma once

#include "linear/direct_solver.h"
#include "methods/ll_star/conforming_space.h"

namespace dpgstar {

/// A matrix for each owned cell. Congruent cells may point to the same one.
using CellMatrices = std::vector<std::shared_ptr<const Matrix>>;

/// The assembled product with a vector of `columns`, for cell matrices or their transposes.
/// Collective.
DenseVector multiply(const ConformingSpace &rows, const CellMatrices &matrices,
                     const ConformingSpace &columns, const DenseVector &vector,
                     bool transposed = false);

/// A positive definite matrix on a conforming space, with its bubbles condensed. Every call is
/// collective.
class ConformingMatrix {
public:
  /// `fixed` is 1 at the skeleton's dofs that are no unknowns, ghosts included, or is empty.
  ConformingMatrix(const ConformingSpace &space, CellMatrices matrices,
                   const DenseVector &fixed = {});

  DenseVector operator*(const DenseVector &vector) const {
    return multiply(space, matrices, space, vector);
  }

  /// Factorizes on the first call. The result is zero at the fixed dofs.
  DenseVector solve(const DenseVector &load, double memory_limit);

  /// For each owned cell, the root of the energy of the solution on its own functions alone. The
  /// neighbours add only their diagonal to its matrix.
  DenseVector local_norms(const DenseVector &load) const;

private:
  /// With K = [K_bb K_bi; K_ib K_ii] and K_bb = L L^T: L, L^-1 K_bi and the Schur complement.
  struct Condensed {
    Matrix factor;
    Matrix coupling;
    Matrix remainder;
  };

  /// L^-1 times the bubbles' load, and the skeleton's load less their share.
  DenseVector condense(const DenseVector &load) const;
  const Condensed &condensed(int cell) const { return classes.at(matrices[cell].get()); }

  const ConformingSpace &space;
  CellMatrices matrices;
  std::map<const Matrix *, Condensed> classes;
  std::vector<bool> is_free;
  std::optional<DirectSolver> factors;
};

} // namespace dpgstar
