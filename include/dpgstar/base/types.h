#pragma once

#include <Eigen/Core>

#include <array>

namespace dpgstar {

using Index = Eigen::Index;
using Matrix = Eigen::MatrixXd;
using DenseVector = Eigen::VectorXd;

/// A point or a direction. In 2D the last coordinate is zero.
using Position = Eigen::Vector3d;
/// A column per point.
using Positions = Eigen::Matrix3Xd;

/// What a plugin may know of a cell.
struct CellInfo {
  Position centre;
  /// The longest side of its bounding box.
  double size;
  /// The order p of its trial space: the highest, if it differs by axis.
  int order;
  /// The id of its region.
  int region;
  /// The order along each of its reference axes. The third is 0 in 2D.
  std::array<int, 3> axis_orders = {};
};

constexpr int power(int base, int exponent) {
  return exponent == 0 ? 1 : base * power(base, exponent - 1);
}

} // namespace dpgstar
