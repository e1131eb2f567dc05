#pragma once

#include <dpgstar/base/types.h>

namespace dpgstar {

/// Factors on an equation's own scales, for a problem that responds far more than those foresee.
/// Both are empty where the equation's scales serve.
struct NormStretch {
  /// Multiplies the scale of each field component.
  DenseVector fields;
  /// Divides the scale of each test function.
  DenseVector tests;

  /// Whether the standard norm stands in for the graph norm. It couples no two test functions, and
  /// so takes a fraction of the work.
  bool is_decoupled = false;

  bool is_set() const { return fields.size() > 0; }
};

/// The test norm of a run.
struct FittedNorm {
  /// Whether the method is within a small factor of the best approximation.
  /// A decoupled norm is judged on a run's own first mesh, which hides less of it than a probe
  /// does.
  bool serves() const { return compliance > 0 && compliance <= (stretch.is_decoupled ? 24 : 12); }

  NormStretch stretch;
  /// That factor, from below: SoftestMode::compliance on a coarse mesh. 0 if it is not known.
  double compliance = 1;
};

} // namespace dpgstar
