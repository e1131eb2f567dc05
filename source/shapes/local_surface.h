#pragma once

#include <dpgstar/base/types.h>

#include <vector>

namespace dpgstar {

/// A smooth curve or surface near one of its points, from the chords to some others. Its height
/// over the tangent plane is a polynomial in those chords, laid into that plane at their full
/// length. So a sphere's height is quadratic.
class LocalSurface {
public:
  /// `chords` rise in length, and the first few are used. `guess` is near the normal.
  LocalSurface(int dim, int degree, std::vector<Position> chords, const Position &guess);

  static int n_chords_for(int dim, int degree);
  /// How far the end of a chord is above it.
  double height_of(const Position &chord) const;

  Position normal;

private:
  DenseVector terms_at(const Position &chord) const;

  int dim;
  int degree;
  double unit;
  /// The axes of the plane and its normal, as the polynomial has them.
  Eigen::Matrix3d frame;
  DenseVector coefficients;
};

} // namespace dpgstar
