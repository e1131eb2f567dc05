#pragma once

#include "coarse/coarse_mesh.h"

namespace dpgstar {

/// A box of equal cells, of which a geometry may keep some.
struct Lattice {
  int dim = 3;
  Position lower = Position::Zero();
  Position upper = Position::Ones();
  std::array<int, 3> subdivisions{1, 1, 1};

  /// If set, moves the vertices once the cells and the boundaries are chosen.
  std::function<Position(const Position &)> move = {};

  /// Both functions get a centre: `keep` that of a cell, `boundary_id` that of a boundary face.
  CoarseMesh mesh(const std::function<bool(const Position &)> &keep,
                  const std::function<int(const Position &)> &boundary_id,
                  const std::map<int, std::string> &names) const;
  /// With the boundaries xmin, xmax, ymin, ... as the ids 0, 1, 2, ... If `keep` is given, the rim
  /// of
  /// the cells that it leaves out is the boundary hole, with the id 6.
  CoarseMesh box(const std::function<bool(const Position &)> &keep = {}) const;
};

} // namespace dpgstar
