#pragma once

#include "element/blocks/cell_tiles.h"

#include <vector>

namespace dpgstar {

/// A part of a cell's G and B that nothing couples to the rest. A wave without loss has two, which
/// are alike: one with the real part of the pressure and the imaginary part of the velocity, and
/// one the other way round.
struct Subsystem {
  /// A tile or a field component, and its sign against the one in its place in the original.
  struct Member {
    int number;
    int sign = 1;
  };

  /// Each list ascends.
  std::vector<Member> tests;
  std::vector<Member> fields;
  std::vector<Member> interfaces;
  /// An earlier one that has the same blocks but for those signs, or -1.
  int original = -1;
};

/// From the norm's terms and L*, in the cell's own jets, and its face terms.
std::vector<Subsystem> subsystems_of(const CellClass &cell, const SparseForms &terms,
                                     const SparseForms &adjoint,
                                     const std::vector<CellTiles::FaceBlock> &faces);

} // namespace dpgstar
