#pragma once

#include "adaptivity/near_boundaries.h"
#include "adaptivity/refinement_manager.h"
#include "adaptivity/stopping.h"
#include "methods/method_pick.h"
#include "output/output_settings.h"
#include "run/norm_fitting.h"
#include "view/postprocessing.h"

namespace dpgstar {

/// Every entry of a parameter file.
Declarations all_declarations();

/// The mesh of cycle 0.
struct FirstMesh {
  int refinements;
  /// Along x, y and z.
  AxisOrders orders;
  Cuts cuts;
};

/// One run, read and checked: the settings of each of its parts.
struct RunSetup {
  /// On the geometry that the parameters name, unless the caller has a mesh. If it
  /// `may_pick`, it takes the method that suits it best in place of the default.
  explicit RunSetup(const Parameters &parameters, const std::optional<CoarseMesh> &mesh = {},
                    bool may_pick = false);

  /// That of the section Goal. Null if there is none.
  const Goal *goal() const { return method->task.goal(); }
  const std::vector<NamedGoal> &goals() const { return method->task.goals; }
  bool has_tolerance() const;
  bool is_guaranteed() const { return method->task.asks_for(Feature::guaranteed_bound); }
  Formulation formulation(const NormStretch &stretch = {}) const {
    return method->formulation(problem, stretch);
  }
  NormFitting norm_fitting() const {
    return {problem, waves, *method, first_mesh.refinements, solver.memory_limit, names_norm};
  }
  /// Of the history, after those that every run has.
  std::vector<std::string> extra_columns() const;
  /// Those of the named goals, the sensitivities and the intervals, which come last.
  std::vector<std::string> goal_columns() const;

  const Problem problem;
  Waves waves;
  FirstMesh first_mesh;
  SolverSettings solver;
  RefinementManager refinement;
  NearBoundaries also_near;
  StoppingRule stopping;
  OutputSettings output;
  bool names_norm;
  std::shared_ptr<const Method> method;
  /// If it has picked that itself.
  std::optional<MethodPick> pick;
  Postprocessing postprocessing;
  /// One for each goal.
  std::vector<GoalTolerance> tolerances;
};

} // namespace dpgstar
