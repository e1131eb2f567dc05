#pragma once

#include "mesh/cell_table.h"
#include "problem/problem.h"

namespace dpgstar {

/// Adaptivity/Also near: the cells to refine whatever their indicators are.
class NearBoundaries {
public:
  static void declare(Declarations &declarations);

  NearBoundaries() = default;
  NearBoundaries(const Parameters &parameters, const Problem &problem);

  /// Sets the flags of the owned cells that have a point so close to such a boundary. An empty list
  /// stands for no flags.
  void flag(const CoarseMesh &mesh, const CellTable &table, std::vector<bool> &flags) const;

private:
  struct Band {
    std::set<int> boundary_ids;
    double distance;
    /// The boundary's coarse cells and their faces. Empty for the distance 0.
    std::vector<std::pair<CellShape, int>> faces;
  };

  std::vector<Band> bands;
};

} // namespace dpgstar
