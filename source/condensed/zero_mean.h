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

/// Makes interface dofs a first guess: shifts them by the modes that make them vanish at the fixed
/// dofs, and clears all but the owned free dofs.
DenseVector free_part_of(const Discretization &discretization, DenseVector guess);

/// Makes a functional G into G(u without its modes), which is zero on the modes.
Density without_constants(const Discretization &discretization, Density density);

/// Refuses data for which DPG's residual has stopped falling, since it points the same way as that
/// of a uniform source. For equations whose balance cannot be checked in advance.
void check_solvable(const Discretization &discretization, const Solution &solution,
                    const Solution &for_uniform_source);
Load uniform_source_load(const Discretization &discretization);

} // namespace dpgstar
