#pragma once

#include "condensed/diagonal_blocks.h"
#include "linear/multigrid.h"

namespace dpgstar {

/// A cell's matrix on one flux component, split as M + d d^T / V, where d takes the net flux.
struct FluxSplit {
  FluxSplit(const CellClass &cell, int component);

  DenseVector net_flux;
  /// V: the least energy of a unit net flux is 1 / V. It is about alpha^2 times the cell's volume.
  double compliance = 0;
};

/// The flux block is M + D^T V^-1 D, an H(div) problem, and M is close to its blocks on single
/// faces. By Woodbury's identity the inverse is M^-1 - E^T (V + E D^T)^-1 E, with E = D M^-1. This
/// is the second term, whose matrix V + E D^T is a cell-centred Laplacian.
class FluxCorrection {
public:
  using SplitOf = std::function<const FluxSplit &(const CellClass &, int)>;

  /// The components follow each other. A frame couples them, so it needs all in one correction.
  FluxCorrection(const Discretization &discretization, const std::vector<int> &components,
                 const DiagonalBlocks &inverse_blocks, const SplitOf &split_of);

  /// `residual` needs its ghosts, and `result` gets some. `energy` is residual . result so far over
  /// all ranks, and is kept up to date: it tells how accurate the inner solve must be.
  void add(const DenseVector &residual, DenseVector &result, double &energy) const;

private:
  MPI_Comm comm;
  double accuracy;
  /// V, by owned cell and component.
  DenseVector compliances;
  /// E
  SparseRows weights;
  std::optional<GhostExchange> unknowns;
  std::unique_ptr<Multigrid> laplacian;
};

} // namespace dpgstar
