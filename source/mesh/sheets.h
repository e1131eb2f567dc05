#pragma once

#include "coarse/coarse_mesh.h"
#include "mesh/trees.h"

namespace dpgstar {

/// No cell is cut thinner than this share of its coarse cell. The coordinates' round-off would
/// decide its shape.
constexpr double thinnest_side = 1.0 / (1 << 29);
/// A cut leaves room for five splits.
constexpr double thinnest_slab = 32 * thinnest_side;

/// A sheet is a layer of coarse cells, each with the axis that crosses the layer. It runs on
/// through all cells that share an edge along that axis, and across periodic sides. Cutting all of
/// a sheet alike keeps the mesh conforming.
class Sheets {
public:
  /// The sheet across an axis of a cell, and whether its own coordinate runs against that axis.
  struct Crossing {
    int sheet;
    bool is_reversed;
  };

  explicit Sheets(const CoarseMesh &mesh);

  Crossing across(int cell, int axis) const { return crossings[dim * cell + axis]; }
  /// `by_sheet` has the places for further cuts, in the sheets' own coordinates.
  Cuts with_cuts(Cuts cuts, const std::map<int, Nodes> &by_sheet) const;

private:
  int dim;
  std::vector<Crossing> crossings;
  /// The sheets that meet themselves upside down. Their cuts must be symmetric.
  std::set<int> twisted;
};

} // namespace dpgstar
