#include "shapes/fitting.h"

#include "algebra/decompositions.h"

#include <Eigen/Cholesky>

#include <optional>

namespace dpgstar {
namespace {

using Kind = Primitive::Kind;

/// The shortest solution, in the sense of least squares.
DenseVector solved(const Matrix &rows, const DenseVector &values) {
  return least_squares(rows, values, 1e-9);
}

/// Of a symmetric matrix, by rising eigenvalues.
Eigen::Matrix3d eigenvectors(const Eigen::Matrix3d &matrix) {
  return eigenpairs(matrix).vectors;
}

/// The points in units of their spread, from their mean.
struct Frame {
  explicit Frame(const Positions &points)
      : origin(points.rowwise().mean()),
        unit((points.colwise() - origin).colwise().norm().maxCoeff()) {}
  Matrix rows_of(const Positions &points) const {
    return (points.colwise() - origin).transpose() / unit;
  }

  Position origin;
  double unit;
};

/// The centre c for which |x|^2 - 2 c . x is nearest to a combination of the other columns.
DenseVector algebraic_centre(const Matrix &x, const Matrix &others) {
  Matrix rows(x.rows(), x.cols() + others.cols());
  rows << 2 * x, others;
  return solved(rows, x.rowwise().squaredNorm()).head(x.cols());
}

std::pair<DenseVector, double> circle_through(const Matrix &x) {
  const DenseVector centre = algebraic_centre(x, Matrix::Ones(x.rows(), 1));
  return {centre, (x.rowwise() - centre.transpose()).rowwise().norm().mean()};
}

/// The distance from the axis, and the height along it.
Matrix profile_of(const Primitive &surface, const Positions &points) {
  Matrix profile(points.cols(), 2);
  for (Index i = 0; i < points.cols(); ++i)
    profile.row(i) << surface.radial(points.col(i)).norm(),
        surface.axis.dot(points.col(i) - surface.centre);
  return profile;
}

/// A cylinder's normals lie in a plane across its axis, and a cone's end on one.
Primitive guess_ruled(Kind kind, const SurfaceSample &sample, const Frame &frame) {
  Positions normals = sample.normals;
  if (kind == Kind::cone)
    normals.colwise() -= Position(normals.rowwise().mean());
  const Position axis = sample.dim == 2
                            ? Position::UnitZ()
                            : Position(eigenvectors(normal_matrix(normals.transpose())).col(0));
  Eigen::Matrix<double, 3, 2> across;
  across << axis.unitOrthogonal(), axis.cross(axis.unitOrthogonal());
  const Matrix x = frame.rows_of(sample.points);
  Matrix powers(x.rows(), 3);
  powers << DenseVector::Ones(x.rows()), product(x, axis), product(x, axis).cwiseAbs2();
  const Index n_powers = kind == Kind::cone ? 3 : 1;
  Primitive guess = Primitive::cylinder(
      frame.origin + frame.unit * product(across, algebraic_centre(product(x, across),
                                                                   powers.leftCols(n_powers))),
      axis, 0);
  const DenseVector line = solved(powers.leftCols(std::min<Index>(n_powers, 2)),
                                  profile_of(guess, sample.points).col(0));
  guess.kind = kind;
  guess.radius = line[0];
  guess.second = kind == Kind::cone ? std::atan(line[1] / frame.unit) : 0;
  return guess;
}

/// The normal lines of a surface of revolution meet its axis. With that axis's direction a and its
/// moment m, this is a . (x cross n) + m . n = 0 (Pottmann and Randrup, Rotational and helical
/// surface approximation for reverse engineering, 1998).
std::vector<Primitive> guess_tori(const SurfaceSample &sample, const Frame &frame) {
  const Matrix normals = sample.normals.transpose();
  Matrix moments = frame.rows_of(sample.places);
  for (Index i = 0; i < moments.rows(); ++i)
    moments.row(i) = Position(moments.row(i)).cross(Position(normals.row(i)));
  Eigen::Matrix3d moment_of_direction;
  for (int d = 0; d < 3; ++d)
    moment_of_direction.col(d) = solved(normals, -moments.col(d));
  const Matrix misses = moments + product(normals, moment_of_direction);
  const Eigen::Matrix3d directions = eigenvectors(normal_matrix(misses));
  // A narrow ring is nearly a piece of a sphere, whose normals meet any axis. Its cone shows more.
  std::vector<Primitive> guesses{refitted(guess_ruled(Kind::cone, sample, frame), sample)};
  for (const Position axis : directions.colwise())
    guesses.push_back(Primitive::cylinder(
        frame.origin + frame.unit * axis.cross(moment_of_direction * axis), axis, 0));
  for (Primitive &guess : guesses) {
    const auto [middle, tube] = circle_through(profile_of(guess, sample.points) / frame.unit);
    guess.kind = Kind::torus;
    guess.centre += frame.unit * middle[1] * guess.axis;
    guess.radius = frame.unit * middle[0];
    guess.second = frame.unit * tube;
  }
  return guesses;
}

std::optional<Primitive> quadric_through(const SurfaceSample &sample, const Frame &frame) {
  Matrix x(sample.points.cols(), 4);
  x << frame.rows_of(sample.points), DenseVector::Ones(x.rows());
  std::vector<std::pair<int, int>> terms;
  for (int i = 0; i < 4; ++i)
    for (int j = 0; j <= i; ++j)
      if (sample.dim == 3 || (i != 2 && j != 2))
        terms.emplace_back(i, j);
  const auto n = static_cast<Index>(terms.size());
  if (x.rows() < n)
    return std::nullopt;
  Matrix rows(x.rows(), n);
  for (Index t = 0; t < n; ++t)
    rows.col(t) = x.col(terms[t].first).cwiseProduct(x.col(terms[t].second));
  const auto [sizes, vectors] = singular_pairs(rows);
  if (!(sizes[n - 2] > 1e-9 * sizes[0] + 100 * sizes[n - 1]))
    return std::nullopt;
  Primitive quadric;
  quadric.kind = Kind::quadric;
  quadric.centre = frame.origin;
  quadric.radius = frame.unit;
  for (Index t = 0; t < n; ++t) {
    quadric.form(terms[t].first, terms[t].second) += vectors(t, n - 1);
    quadric.form(terms[t].second, terms[t].first) += vectors(t, n - 1);
  }
  return quadric;
}

/// A shift, a turn about the centre, and the two sizes.
using Change = Eigen::Matrix<double, 8, 1>;

/// The normal equations of Gauss-Newton. Angles count by the arc at the distance `unit`.
struct Misfit {
  Misfit(const Primitive &surface, const SurfaceSample &sample, double unit) {
    for (const Position point : sample.points.colwise()) {
      const auto [distance, normal] = surface.at(point);
      const Position offset = point - surface.centre;
      const Position outward = surface.radial(point).normalized();
      Change slope = Change::Zero();
      slope.head<3>() = -normal;
      slope[6] = surface.has_axis() ? -normal.dot(outward) : -1;
      if (surface.has_axis() && sample.dim == 3)
        slope.segment<3>(3) = normal.cross(offset) / unit;
      if (surface.kind == Kind::torus)
        slope[7] = -1;
      if (surface.kind == Kind::cone)
        slope[7] = -(offset - surface.radius * outward)
                        .dot(std::sin(surface.second) * outward +
                             std::cos(surface.second) * surface.axis) /
                   unit;
      squares += distance * distance;
      gradient += distance * slope;
      hessian += slope * slope.transpose();
    }
  }

  double squares = 0;
  Change gradient = Change::Zero();
  Eigen::Matrix<double, 8, 8> hessian = Eigen::Matrix<double, 8, 8>::Zero();
};

Primitive changed(Primitive surface, const Change &change, double unit) {
  surface.centre += change.head<3>();
  surface.axis = (surface.axis + change.segment<3>(3).cross(surface.axis) / unit).normalized();
  surface.radius += change[6];
  surface.second += surface.kind == Kind::cone ? change[7] / unit : change[7];
  return surface;
}

} // namespace

// By Levenberg and Marquardt. The damping also holds what the points leave open, such as a shift
// along a cylinder.
Primitive refitted(const Primitive &guess, const SurfaceSample &sample) {
  const Frame frame(sample.points);
  if (guess.kind == Kind::quadric)
    return quadric_through(sample, frame).value_or(guess);
  Primitive best = guess;
  Misfit misfit(best, sample, frame.unit);
  const auto n = static_cast<double>(sample.points.cols());
  const double round_off = n * std::pow(2e-16 * (frame.unit + frame.origin.norm()), 2);
  double damping = 1e-6;
  for (int step = 0, n_idle = 0; step < 100 && n_idle < 8 && misfit.squares > round_off; ++step) {
    const Primitive next = changed(
        best, -solve_square(misfit.hessian + n * damping * Matrix::Identity(8, 8), misfit.gradient),
        frame.unit);
    const Misfit then(next, sample, frame.unit);
    n_idle = then.squares < 0.95 * misfit.squares ? 0 : n_idle + 1;
    damping = then.squares < misfit.squares ? std::max(damping / 10, 1e-14) : 10 * damping;
    if (then.squares < misfit.squares) {
      best = next;
      misfit = then;
    }
  }
  return best;
}

std::vector<Primitive> fits_of(Kind kind, const SurfaceSample &sample) {
  const Frame frame(sample.points);
  std::vector<Primitive> fits;
  if (kind == Kind::quadric) {
    if (const std::optional<Primitive> quadric = quadric_through(sample, frame))
      fits.push_back(*quadric);
    return fits;
  }
  if (kind == Kind::torus) {
    fits = guess_tori(sample, frame);
  } else if (kind == Kind::sphere) {
    const auto [centre, radius] = circle_through(frame.rows_of(sample.points));
    fits.emplace_back().centre = frame.origin + frame.unit * centre;
    fits[0].radius = frame.unit * radius;
  } else {
    fits.push_back(guess_ruled(kind, sample, frame));
  }
  for (Primitive &fit : fits)
    fit = refitted(fit, sample);
  return fits;
}

} // namespace dpgstar
