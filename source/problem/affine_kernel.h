#pragma once

#include "problem/problem.h"

// Affine functions that solve the homogeneous problem or its adjoint, on one piece of the mesh.
// Each has a column per component, with its slopes along x, y and z and its value at the mesh's
// centre.
namespace dpgstar {

Position centre_of(const CoarseMesh &mesh);

/// In the fields, for a linear problem. Those that have a trace come first, and the others have
/// none.
std::vector<FreeMode> affine_modes(const Problem &problem, int piece);

/// In the values of the test functions. The data must do no work against them.
std::vector<Matrix> affine_tests(const Problem &problem, int piece);

} // namespace dpgstar
