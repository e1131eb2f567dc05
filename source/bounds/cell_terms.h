#pragma once

#include "bounds/reconstruction.h"

namespace dpgstar {

/// What a cell adds to the bound on the energy of one solution's error.
struct CellMisfit {
  /// |d|: the norm of A^-1 t - grad s - k, of lambda and of mu.
  double distance = 0;
  /// The rest is known only by its size. The first is from what t and the slacks leave of the data,
  /// and from the skew part of a stress.
  double oscillation = 0;
  /// From the lifting, the rest of k, and the excess of rough coefficients.
  double further = 0;

  double unknown() const { return oscillation + further; }
  double total() const { return distance + unknown(); }
};

/// What a cell adds to a goal's interval. doc/proof.md has the formulas.
struct CellTerms {
  double centre = 0;
  CellMisfit primal;
  CellMisfit dual;
  /// The errors in `centre` from quadrature and from round-off.
  double doubt = 0;
  double noise = 0;
};

/// Without the liftings. `weights` is DualData::weights_of_data.
CellTerms cell_terms(const Medium &medium, const CellPair &primal, const CellPair &dual,
                     const RightHandSide &weights);

} // namespace dpgstar
