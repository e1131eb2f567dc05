#pragma once

#include "problem/problem.h"
#include "quadrature/adaptive_quadrature.h"

namespace dpgstar {

/// The problem's data against a test function: the source, and the prescribed values and jumps.
struct Work {
  bool is_balanced() const {
    // Data that are typed with six digits count as balanced.
    constexpr double typing = 1e-6;
    return std::abs(inside.value + on_boundary.value) <=
           typing * (inside.magnitude + on_boundary.magnitude) +
               10 * (inside.uncertainty + on_boundary.uncertainty);
  }

  Integral inside;
  Integral on_boundary;
};

/// For a test function that is affine in x. `test` has a column for each of its values, with the
/// slopes along x, y and z and the value at `origin`.
Work work_of_data(const Problem &problem, const Matrix &test, const Position &origin);

/// The values of such an affine function at some points, a row each.
inline Matrix affine_values(const Matrix &function, const Position &origin,
                            const Positions &points) {
  return (points.colwise() - origin).transpose().lazyProduct(function.topRows(3)).rowwise() +
         function.row(3);
}

} // namespace dpgstar
