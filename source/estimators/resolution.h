#pragma once

#include "estimators/goal_error.h"
#include "estimators/softest_mode.h"
#include "problem/waves.h"

// Where a mesh cannot hold a wave or a soft mode, DPG lets the solution and the influence function
// fade out, at one order more too. So these checks do not rely on the estimate. Each returns a flag
// per owned cell, which is set where refinement is needed.
namespace dpgstar {

/// Flags the owned cells with such a value, or one that is not a number. Collective.
std::vector<bool> above_half_the_mean(const DenseVector &values, MPI_Comm comm);

/// The cells with fewer than about three nodes to a wavelength.
std::vector<bool> too_coarse_for(const Waves &waves, const CellTable &table);

/// If one order more finds the mode much softer, the cells that made it too stiff. `solver` is that
/// of `enriched`. Collective.
std::vector<bool> too_coarse_for(const SoftestMode &mode, const Discretization &discretization,
                                 const Discretization &enriched, SaddlePointSolver &solver);

/// What each owned cell may add to the goal's error by a layer far thinner than it is, which both
/// orders miss alike. Such a layer keeps the residual from falling: `gains` are as in GoalError.
/// The influence function may then be all wrong in the cell.
DenseVector layer_doubt(const Waves &waves, const SolvedPair &solved, const DenseVector &gains);

/// The cells with a `layer_doubt` through which a goal on the boundary is taken, if they matter to
/// it. A flux through such a layer fades out, and with it the doubt. Collective.
std::vector<bool> too_coarse_for(const SolvedPair &solved, const DenseVector &layer_doubts,
                                 const GoalError &error);

/// The cells of spikes_meet, if they hold much of the goal's error. Collective.
std::vector<bool> too_coarse_for_spikes(const SolvedPair &solved, const GoalError &error);

/// The cells at an inflow without a prescribed value, if much of the residual is there and does not
/// fall with the order. The value must then come against the stream, which can amplify the data by
/// the exponential of the Peclet number. Collective.
std::vector<bool> at_open_inflow(const SolvedPair &solved, const DenseVector &gains);

} // namespace dpgstar
