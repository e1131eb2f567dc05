#pragma once

#include "condensed/condensation.h"

// For a problem with free modes, such as a constant or the rigid motions. The linear system then
// has a dof fixed for each, and these functions make the results those of the solution without
// them. For any other problem they do nothing.
namespace dpgstar {

/// Takes the modes off a solution. For a constant, that is its mean.
void remove_mean(const Discretization &discretization, Solution &solution);

void add_modes(const Discretization &discretization, const DenseVector &amounts,
               Solution &solution);

/// How much of each mode these interface dofs have beyond the solvers' choice of it. Collective.
DenseVector modes_in(const Discretization &discretization, const DenseVector &dofs);

/// Loads the fixed dofs of a residual so that it does no work on any mode. Collective.
void balance_modes(const Discretization &discretization, DenseVector &residual);

/// Makes interface dofs a first guess: shifts them by the modes that make them vanish at the fixed
/// dofs, and clears all but the owned free dofs.
DenseVector free_part_of(const Discretization &discretization, DenseVector guess);

/// Makes a functional G into G(u without its modes), which is zero on the modes.
Density without_constants(const Discretization &discretization, Density density);

} // namespace dpgstar
