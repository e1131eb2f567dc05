#pragma once

#include "methods/method.h"

namespace dpgstar {

/// A choice of Discretization/Method that a run has made for itself.
struct MethodPick {
  std::string name;
  /// A sentence that says which, and why.
  std::string reason;
};

/// The default method, unless another can do all that the file asks, and is predicted to reach a
/// tolerance of so many digits clearly sooner.
MethodPick pick_method(const Parameters &parameters, const Problem &problem, const Task &task,
                       const FirstMeshSize &mesh, double digits);

} // namespace dpgstar
