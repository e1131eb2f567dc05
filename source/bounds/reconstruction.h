#pragma once

#include "bounds/media/medium.h"

// From the traces and fluxes of any DPG solution, however rough, to a continuous potential s and a
// balanced flux t. All is in reference coordinates, so a density includes the measure.
namespace dpgstar {

/// On a wall where the flux is prescribed, g - beta s - t . n is about beta mu for the least beta.
struct WallPair {
  /// What is prescribed.
  Expansion data;
  /// g - beta s, and mu.
  Expansion load = {};
  DenseVector slack = {};
};

/// In a cell, f - c s + div t is about c lambda for the least c.
struct CellPair {
  /// grad s + k
  Matrix slope() const;
  DenseVector potential_on(const Wall &wall) const;
  DenseVector flux_on(const Wall &wall) const { return face_fluxes[wall.face].col(wall.component); }

  /// s, and t with a column per axis for each column of that.
  Matrix potential;
  Matrix flux;
  /// t . n on each face.
  std::vector<Matrix> face_fluxes;
  /// By component: f, f - c s, and lambda.
  std::vector<Expansion> source;
  std::vector<Expansion> load;
  Matrix slack;
  /// k, and for each column what that misses, as in an Expansion. All three may be empty.
  Matrix shift;
  DenseVector shift_rest;
  DenseVector shift_uncertainty;
  /// One for each wall of the medium.
  std::vector<WallPair> walls;
};

/// For each owned cell.
using Reconstruction = std::vector<CellPair>;

struct RoughSolution {
  RightHandSide data;
  /// With its ghosts.
  const DenseVector &interfaces;
};

/// CellPair::face_fluxes for a cell's interface dofs.
std::vector<Matrix> face_fluxes_of(const Medium &medium, const InterfaceLayout &layout,
                                   const DenseVector &dofs);
/// What a condition of these data prescribes on a wall.
Expansion prescribed_on(const Medium &medium, const Wall &wall, const RightHandSide &data);

/// Makes s, and takes t on the faces from DPG. Collective.
std::vector<Reconstruction> extend_traces(const Media &media,
                                          const std::vector<RoughSolution> &solutions);
/// Makes t inside the cells, once the faces are balanced. Collective.
void extend_fluxes(const Media &media, std::vector<Reconstruction> &all);

} // namespace dpgstar
