#include "shapes/local_surface.h"

#include "algebra/decompositions.h"

#include <Eigen/Geometry>

namespace dpgstar {
namespace {

int n_terms(int dim, int degree) {
  return dim == 2 ? degree : degree * (degree + 3) / 2;
}

} // namespace

// On a surface, the points are not placed so that as many as the terms would do.
int LocalSurface::n_chords_for(int dim, int degree) {
  return dim == 2 ? degree : 2 * n_terms(dim, degree);
}

LocalSurface::LocalSurface(int dim, int degree, std::vector<Position> chords, const Position &guess)
    : normal(guess), dim(dim), degree(degree) {
  chords.resize(std::min<std::size_t>(chords.size(), n_chords_for(dim, degree)));
  unit = chords.back().norm();
  for (int round = 0; round < 3; ++round) {
    const Position first = dim == 2 ? normal.cross(Position::UnitZ()) : normal.unitOrthogonal();
    frame << first, normal.cross(first), normal;
    Matrix rows(chords.size(), n_terms(dim, degree));
    DenseVector heights(rows.rows());
    for (Index i = 0; i < rows.rows(); ++i) {
      const double weight = unit * unit / chords[i].squaredNorm();
      rows.row(i) = weight * terms_at(chords[i]);
      heights[i] = weight * normal.dot(chords[i]) / unit;
    }
    coefficients = least_squares(rows, heights, dim == 2 ? 1e-9 : 1e-4);
    normal = (frame * Position(-coefficients[0], dim == 2 ? 0 : -coefficients[1], 1)).normalized();
  }
}

DenseVector LocalSurface::terms_at(const Position &chord) const {
  const Eigen::Vector2d place =
      chord.norm() / unit * (frame.leftCols<2>().transpose() * chord).normalized();
  DenseVector terms(n_terms(dim, degree));
  for (int sum = 1, term = 0; sum <= degree; ++sum)
    for (int j = 0; j <= (dim == 2 ? 0 : sum); ++j)
      terms[term++] = std::pow(place[0], sum - j) * std::pow(place[1], j);
  return terms;
}

double LocalSurface::height_of(const Position &chord) const {
  return frame.col(2).dot(chord) - unit * coefficients.dot(terms_at(chord));
}

} // namespace dpgstar
