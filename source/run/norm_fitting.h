#pragma once

#include "methods/method.h"

namespace dpgstar {

/// What the test norm is fitted to.
struct NormFitting {
  /// Whether the run may choose the norm's scales.
  bool is_free() const;

  const Problem &problem;
  const Waves &waves;
  const Method &method;
  int initial_refinements;
  double memory_limit;
  /// Whether the file names a test norm.
  bool is_named = false;
};

/// Measures the problem's stability constant on a coarse mesh, and stretches the test norm's scales
/// until it is about 1. Scales that serve, or that the user gave, stay as they are. Collective.
template <int dim>
FittedNorm fit_norm(const NormFitting &fitting, MPI_Comm comm);

/// The norm to try on the first cycle's own system, if that is hardly larger than the probe of
/// fit_norm would be.
std::optional<FittedNorm> norm_on_trial(const NormFitting &fitting);

/// What the user should know of it, or nothing.
std::string norm_note(const NormFitting &fitting, const FittedNorm &norm);

} // namespace dpgstar
