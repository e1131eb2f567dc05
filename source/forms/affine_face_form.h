#pragma once

#include <dpgstar/equations/equation.h>

#include <array>

namespace dpgstar {

/// A face form as constant + n_i per_normal[i]. It is fitted at unit normals alone, since a
/// statement may rely on n . n = 1.
struct AffineFaceForm {
  explicit AffineFaceForm(const Equation &equation);

  Matrix at(const Position &normal) const;

  Matrix constant;
  std::array<Matrix, 3> per_normal;
};

/// A unit vector with no zero component in this dimension.
Position oblique_normal(int dim);

} // namespace dpgstar
