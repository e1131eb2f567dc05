#pragma once

#include "problem/problem.h"
#include "spaces/interface_space.h"

namespace dpgstar {

/// The interface dofs of each FreeMode, a column each, with the ghosts. Collective.
Matrix project_modes(const InterfaceSpace &space, const Problem &problem);

/// Takes one dof per mode from the free ones, so that no sum of the modes is left. Returns those
/// that this rank owns, and -1 for the others. Collective.
std::vector<int> fix_modes(const InterfaceSpace &space, const Problem &problem, const Matrix &modes,
                           std::vector<bool> &is_free);

} // namespace dpgstar
