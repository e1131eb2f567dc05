#pragma once

#include "bounds/cell_terms.h"
#include "bounds/dual_data.h"
#include "error_bar/goal_assessment.h"

namespace dpgstar {

/// The true goal lies within `half_width` of `centre`. Where a cell's share is infinite, so is
/// that.
struct GoalInterval {
  double centre;
  double half_width;
  /// The part of it that is from round-off.
  double noise;
  /// Of the rest, for each owned cell.
  DenseVector shares;
};

/// Collective.
GoalInterval interval_of(const std::vector<CellTerms> &cells, MPI_Comm comm);

/// With the liftings, for each owned cell. Collective.
std::vector<CellTerms> terms_of(const Media &media, const Reconstruction &primal,
                                const DenseVector &primal_liftings, const Reconstruction &dual,
                                const DualData &problem);

/// Bounds goals by DPG solutions for the problem and for each dual problem, in that order. CG stops
/// after `step_limit` steps, if that is not 0. Collective.
std::vector<GoalInterval> bound_goals(const Discretization &discretization,
                                      const std::vector<DualData> &duals,
                                      const std::vector<const Solution *> &solutions,
                                      int step_limit);

/// What the marking and the stopping rule read, for a goal with this value. Collective.
GoalAssessment assessment_of(const Discretization &discretization, const GoalInterval &interval,
                             double value);

} // namespace dpgstar
