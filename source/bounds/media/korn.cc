// doc/proof.md derives these constants.

#include "bounds/media/korn.h"

#include <Eigen/Eigenvalues>

#include <cmath>

namespace dpgstar {
namespace {

/// For a cell that lies in a disc, and is star-shaped with respect to a smaller one inside that.
double in_the_plane(const CellShape &shape) {
  const Position centre = shape.offsets_at(cell_grid(2, {0.5}));
  double inner = HUGE_VAL;
  double outer = 0;
  for (int face = 0; face < 4; ++face) {
    const MappedPoints rim(shape, face_grid(2, face, lobatto_points(shape.degree > 1 ? 20 : 1)));
    const Positions radii = rim.offsets.colwise() - centre;
    const Matrix normals = rim.area_vectors(face).rowwise().normalized();
    inner = std::min(inner, radii.transpose().cwiseProduct(normals).rowwise().sum().minCoeff());
    outer = std::max(outer, radii.colwise().norm().maxCoeff());
  }
  const double ratio = (shape.degree > 1 ? 0.97 : 1) * inner / outer;
  return ratio > 0 ? 2 * std::sqrt(1 + std::sqrt(1 - ratio * ratio)) / ratio : HUGE_VAL;
}

/// In ascending order.
Position singular_values(const Eigen::Matrix3d &matrix) {
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver;
  solver.computeDirect(matrix.transpose() * matrix, Eigen::EigenvaluesOnly);
  return solver.eigenvalues().cwiseMax(0).cwiseSqrt();
}

/// From the cube's, by way of the parallelepiped that has the cell's mean Jacobian.
double in_space(const CellShape &shape) {
  constexpr double rotation_in_a_cube = 6.22;
  const GaussRule &rule = gauss_rule(shape.degree);
  const DenseVector entries = transposed_product(
      MappedPoints(shape, cell_grid(3, rule.points)).jacobian, tensor_power(rule.weights, 3));
  const Eigen::Matrix3d mean = entries.reshaped(3, 3).transpose();
  const Eigen::Matrix3d inverse = mean.inverse();
  // The largest singular value, cubed, over the product of all three.
  const double aspect = std::pow(singular_values(mean)[2], 3) / mean.determinant();
  const double of_mean = std::hypot(1, rotation_in_a_cube * aspect);

  const MappedPoints probes(shape, cell_grid(3, lobatto_points(shape.degree > 1 ? 6 : 2)));
  double distortion = 0;
  for (Index q = 0; q < probes.size(); ++q) {
    const Eigen::Matrix3d jacobian = probes.jacobian.row(q).reshaped(3, 3).transpose();
    distortion = std::max(distortion, singular_values((jacobian - mean) * inverse)[2]);
  }
  const double left = 1 - (shape.degree > 1 ? 1.1 : 1) * distortion * (1 + of_mean);
  const double volumes = std::pow((1 + distortion) / (1 - distortion), 3);
  return left > 0.1 ? std::sqrt(volumes) * of_mean / left : HUGE_VAL;
}

} // namespace

double korn_constant(const CellShape &shape) {
  return shape.dim == 2 ? in_the_plane(shape) : in_space(shape);
}

} // namespace dpgstar
