#pragma once

#include "mesh/mesh.h"
#include "spaces/interface_space.h"

namespace dpgstar {

/// From a cell's dofs of the tangential trace that starts at this component, to those of an owned
/// block. The block's cell is the given child of that cell, or the same for -1.
Matrix tangential_transfer(const CellTable &table, const InterfaceLayout &layout, int component,
                           int child, const InterfaceSpace::Block &block);

/// Interpolates interface functions from another mesh or order. For each owned cell, `sources`
/// has the dofs of `n_functions` functions on the cell that it comes from. The result has a column
/// per function, and is set on the owned blocks.
///
/// A face that is new inside a split cell gets a blend of the old faces, which is good enough for a
/// first guess and needs no knowledge of the equation.
Matrix transfer_interfaces(const InterfaceSpace &space, const std::vector<Inheritance> &sources,
                           Index n_functions);

} // namespace dpgstar
