#pragma once

#include <dpgstar/adaptivity/refinement_manager.h>
#include <dpgstar/estimators/dual_indicator.h>

namespace dpgstar {

/// Every entry of a parameter file.
Declarations all_declarations();

/// One run, read and checked.
struct RunSetup {
  /// On the geometry that the parameters name, unless the caller has a mesh.
  explicit RunSetup(const Parameters &parameters, const std::optional<CoarseMesh> &mesh = {});

  Problem problem;
  int initial_refinements;
  int order;
  ElementSettings element;
  /// Null if there is no goal.
  std::shared_ptr<const Goal> goal;
  /// As the user gave it.
  std::optional<double> exact_goal;
  RefinementManager refinement;
  /// Null if the run does not estimate the dual problem's error.
  std::shared_ptr<const DualIndicator> dual_indicator;
  int cycles;
  double maximum_dofs;
  std::string graphics;
};

} // namespace dpgstar
