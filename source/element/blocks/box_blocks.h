#pragma once

#include "element/cell_class.h"

#include <optional>

namespace dpgstar {

/// G and B of a box with constant coefficients. As a rule the equation is symmetric about the box's
/// middle planes, and each Legendre polynomial is even or odd about them. So the matrices fall into
/// up to 2^dim groups, and factorizing them takes a 64th of the work in 3D.
struct BoxBlocks {
  struct Group {
    std::vector<int> tests;
    std::vector<int> fields;
    /// In `basis`.
    std::vector<int> interfaces;
    /// G = root^T root
    Matrix root;
    /// B, with the fields before the interfaces.
    Matrix columns;
  };

  std::vector<Group> groups;
  /// Even and odd combinations of the interface dofs.
  std::shared_ptr<const BlockMatrix::Basis> basis;
};

/// None for any other cell, and for one so small that dense products are faster.
std::optional<BoxBlocks> box_blocks(const CellClass &cell, const CellForm &form);

} // namespace dpgstar
